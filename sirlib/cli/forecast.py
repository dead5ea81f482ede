"""The command ``sirlib forecast``. It loads pandas only when it runs."""

from __future__ import annotations

import argparse
import shlex
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from sirlib.cases.reading.doubts import Doubt
from sirlib.cli.forecast_report import SerialInterval, print_outlook, print_reading
from sirlib.language import current, languages, later, say, speaking

if TYPE_CHECKING:
    import pandas as pd


_OPTIONS = {
    "date": ("COLUMN", "the column of dates"),
    "value": ("COLUMN", "the column of counts"),
    "sheet": ("NAME", "the sheet of a workbook, or the key above JSON records"),
    "encoding": ("NAME", "for text that is not UTF-8, UTF-16 or Latin-1"),
}
_CHOICES = {
    "kind": (
        ("new", "daily", "cumulative"),
        "new cases (or daily), or a running total",
    ),
    "date_order": (("dmy", "mdy", "ymd"), "how to read a date such as 01/02/03"),
    "decimal": ((".", ","), "the decimal mark in a count such as 1.234"),
    "week_numbers": (("iso", "cdc"), "weeks that end on Sunday, or on Saturday (MMWR)"),
    "dated_by": (("start", "end"), "which day of its week or month a date is"),
}
_DEFAULT_DISEASE = "covid-19"
# The names in the table of serial intervals.
_DISEASES = (
    later("COVID-19"),
    later("dengue"),
    later("Ebola"),
    later("influenza"),
    later("measles"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the file, the options of ``read_cases``, and what to forecast."""
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        type=Path,
        help="CSV, JSON, xlsx, xls or ods; may be in a gzip or zip",
    )
    for name, (metavar, meaning) in _OPTIONS.items():
        add(_flag(name), metavar=metavar, help=meaning)
    for name, (choices, meaning) in _CHOICES.items():
        add(_flag(name), choices=choices, help=meaning)
    meaning = "keep the rows with this text in this column; may be repeated"
    add("--where", metavar="COLUMN=TEXT", action="append", default=[], help=meaning)
    add("--add-rows", action="store_true", help="add up rows that share a date")
    add(
        "--count-rows", action="store_true", help="count the rows of a list of patients"
    )
    add(
        "--disease",
        metavar="NAME",
        help="for R(t): covid-19 (the default), dengue, ebola, influenza or measles",
    )
    meaning = "for R(t) of another disease: the mean time from one case to the next"
    add("--serial-interval", metavar="DAYS", type=float, help=meaning)
    add("--serial-sd", metavar="DAYS", type=float, help="its standard deviation")
    add("--weeks", metavar="N", type=int, default=4, help="weeks ahead (default: 4)")
    add("--chart", metavar="PATH", type=Path, help="write a .png, .svg or .pdf chart")
    add("--language", choices=languages(), help="of the report and the chart")


def run(args: argparse.Namespace) -> None:
    """Print what was read, the estimates and the forecast; draw them on request."""
    with speaking(args.language or current()):
        _report(args)


def _report(args: argparse.Namespace) -> None:
    from sirlib.cases.forecasting import MAX_WEEKS

    if not 1 <= args.weeks <= MAX_WEEKS:
        raise ValueError(f"--weeks must be from 1 to {MAX_WEEKS}, not {args.weeks}")
    if args.chart:
        _check_chart(args.chart, args.file)
    serial = _serial_interval(args)
    cases = _read(args)
    print_reading(cases, args.file.name, args.count_rows)
    table = print_outlook(cases, serial, args.weeks)
    if args.chart:
        from sirlib.cases.chart import save_chart

        save_chart(cases, table, args.file.name, args.chart)
        print()
        print(say("Wrote {file}", file=args.chart))


def _serial_interval(args: argparse.Namespace) -> SerialInterval:
    from sirlib.cases.estimates import serial_weights
    from sirlib.cases.tables import load_data

    mean, sd = args.serial_interval, args.serial_sd
    if mean is not None or sd is not None:
        if mean is None or sd is None or args.disease is not None:
            raise ValueError(
                "give --disease, or both --serial-interval and --serial-sd"
            )
        try:
            serial_weights(mean, sd)
        except ValueError as error:
            raise ValueError(str(error).replace("serial_", "--serial-")) from None
        return SerialInterval(
            mean, sd, say("This takes a serial interval of {days:g} days.", days=mean)
        )
    table = load_data("serial_intervals")
    disease = _DEFAULT_DISEASE if args.disease is None else args.disease.lower()
    if disease not in table.index:
        raise ValueError(
            f"--disease must be one of {', '.join(table.index)}, not {args.disease!r}: "
            "for another, give --serial-interval and --serial-sd"
        )
    name, mean, sd = table.to_dict("index")[disease].values()
    origin = say(
        "This takes the serial interval of {disease}, {days:g} days.",
        disease=say(name),
        days=mean,
    )
    if args.disease is None:
        origin += " " + say("For another disease, use --disease.")
    return SerialInterval(mean, sd, origin)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _as_typed(name: str, value: object) -> str:
    """An argument of ``read_cases`` as it is typed in a shell."""
    if name == "weeks":  # the flag --weeks is how far to forecast
        name = "week_numbers"
    if isinstance(value, dict):
        value = "=".join(*value.items())
    if value is True:
        return _flag(name)
    text = "".join(c if c.isprintable() else " " for c in str(value))
    return _flag(name) + ("=" if text.startswith("-") else " ") + shlex.quote(text)


def _check_chart(chart: Path, source: Path) -> None:
    if chart.exists() and chart.samefile(source):
        raise ValueError("--chart names the input file: choose another name")
    if chart.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise ValueError(f"--chart must end in .png, .svg or .pdf, not {chart.name!r}")
    if not chart.parent.is_dir():
        raise ValueError(f"--chart: there is no folder {str(chart.parent)!r}")


def _read(args: argparse.Namespace) -> pd.DataFrame:
    from sirlib.cases.reading.reader import read_cases

    where: dict[str, str] = {}
    for condition in args.where:
        column, equals, text = condition.partition("=")
        if not equals or column in where:
            allowed = "COLUMN=TEXT, once for a column"
            raise ValueError(f"--where must be {allowed}, not {condition!r}")
        where[column] = text
    names = [*_OPTIONS, *_CHOICES, "add_rows", "count_rows"]
    options = {name: getattr(args, name) for name in names}
    options["weeks"] = options.pop("week_numbers")
    try:
        with warnings.catch_warnings(action="ignore"):  # the notes are printed instead
            return read_cases(args.file, where=where, **options)
    except Doubt as doubt:
        raise ValueError(doubt.worded(_as_typed)) from None
