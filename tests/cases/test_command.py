"""``sirlib forecast``, on a made-up outbreak that doubles every 7 days."""

import math
import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest

import sirlib
from sirlib.cli import main

DAYS = pd.date_range("2020-03-01", periods=28)
NEW = [round(1000 * 2 ** (day / 7)) for day in range(28)]


@pytest.fixture
def file(tmp_path):
    rows = [
        f"{day:%d/%m/%Y};{area};{new};0\n"
        for day, rising, falling in zip(DAYS, NEW, NEW[::-1], strict=True)
        for area, new in [("O'Higgins", rising), ("Los Ríos", falling), ("Aysén", 1)]
    ]
    path = tmp_path / "cost $a^$.csv"
    path.write_text("fecha;área;casos;muertes\n" + "".join(rows), encoding="latin-1")
    return path


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main(["forecast", *map(str, arguments)]), *capsys.readouterr()

    return run


def of(area):
    return "--value", "casos", "--kind", "daily", "--where", f"área={area}"


def test_it_prints_what_it_read_the_estimates_and_the_forecast(run, file):
    status, out, err = run(file, *of("O'Higgins"), "--weeks", 2)
    assert (status, err) == (0, "")
    assert f"28 reported dates from 2020-03-01 to 2020-03-28, {sum(NEW):,} cases" in out
    assert "Growth rate: +9.9%" in out  # log(2) / 7
    assert "Doubling time: 7.0" in out
    assert re.search(r"R\(t\): 1\.5\d", out)  # (1 + rate * 2.3**2 / 4.8) ** 4.36
    table = sirlib.forecast(pd.DataFrame({"new": NEW}, DAYS), weeks=2)
    printed = re.findall(r"^(2020-04-\d\d) +([\d,]+)", out, re.M)
    assert printed == [(f"{d:%F}", f"{n:,.0f}") for d, n in table[0.5].items()]


def test_a_falling_outbreak_and_a_thin_one(run, file):
    assert "Halving time: 7.0" in run(file, *of("Los Ríos"))[1]
    assert "Warning: The data are too thin" in run(file, *of("Aysén"))[1]


def test_gaps_and_corrections_are_printed(run, tmp_path):
    cases = pd.Series([*NEW[:9], -5, *NEW[10:]], DAYS, name="new").drop(DAYS[4])
    cases.to_csv(tmp_path / "cases.csv")
    status, out, err = run(tmp_path / "cases.csv")
    assert (status, err) == (0, "")
    assert re.search(r"no report: 1 \(2020-03-05\).\nNegative.*1 \(2020-03-10\)", out)


def test_each_error_offers_flags_that_can_be_pasted(run, file):
    flags = []
    for pick in "--value casos", "--where 'área=O.*?s'", "--kind daily":
        status, out, err = run(file, *flags)
        assert (status, out, err.count("\n")) == (1, "", 1)
        flags += shlex.split(re.search(pick + "(?=,)", err)[0])
    assert "Doubling time: 7.0" in run(file, *flags)[1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--where", "área"], "--where must be COLUMN=TEXT"),
        (["--where", "área=A", "--where", "área=B"], "once for a column"),
        (["--weeks", "0"], "--weeks must be"),
        (["--disease", "gout"], "--disease must be one of covid-19, dengue"),
        (["--serial-interval", "3"], "both --serial-interval and --serial-sd"),
        (["--serial-interval", "0", "--serial-sd", "1"], "--serial-interval must be"),
        (["--chart", "chart.txt"], "--chart must end in"),
        (["--chart", "no-such-folder/chart.png"], "no folder"),
        (["--value", "casos"], "--add-rows"),
    ],
)
def test_bad_flags(run, file, flags, message):
    status, out, err = run(file, *flags)
    assert (status, out) == (1, "")
    assert message in err


def test_a_missing_file_and_a_short_one(run, tmp_path):
    assert "No such file" in run(tmp_path / "cases.csv")[2]
    (tmp_path / "cases.csv").write_text("date,new\n2020-03-01,4\n2020-03-02,5")
    status, out, err = run(tmp_path / "cases.csv")
    assert status == 1
    assert "2 reported dates" in out
    assert "too little history" in err


def test_the_chart_shows_the_file_name_as_text(run, file, tmp_path):
    assert run(file, *of("Los Ríos"), "--chart", tmp_path / "chart.svg")[0] == 0
    drawn = (tmp_path / "chart.svg").read_text()
    assert file.name in drawn
    assert "90% interval" in drawn


def test_the_chart_never_replaces_the_input(run, file, tmp_path):
    before = file.read_bytes()
    (tmp_path / "link.png").hardlink_to(file)
    status, _, err = run(file, *of("Aysén"), "--chart", tmp_path / "link.png")
    assert (status, file.read_bytes()) == (1, before)
    assert "input file" in err


def test_declaring_the_flags_does_not_load_pandas():
    code = "import sys, sirlib.cli.forecast; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_finished_outbreak_has_no_reproduction_number(run, tmp_path):
    days = pd.date_range("2020-03-01", periods=90, name="date")
    pd.Series([2] * 10 + [0] * 80, days, name="new cases").to_csv(tmp_path / "over.csv")
    status, out, _ = run(tmp_path / "over.csv")
    assert status == 0
    assert "R(t): not estimated (there are no recent cases" in out
    assert "nan" not in out


@pytest.mark.parametrize(("day", "named"), [(20, False), (50, True)])
def test_a_recent_dump_is_named(run, tmp_path, day, named):
    days = pd.date_range("2020-03-01", periods=60, name="date")
    new = pd.Series(100, days, name="new cases")
    new.iloc[day] = 3000
    new.to_csv(tmp_path / "dump.csv")
    _, out, _ = run(tmp_path / "dump.csv")
    assert (f"{days[day]:%F} looks like a dump" in out) == named


def periodic(folder, heading, dates, new):
    pd.Series(new, pd.Index(dates, name=heading), name="new").to_csv(folder / "a.csv")
    return folder / "a.csv"


def test_weeks_dated_by_their_start_are_forecast_from_their_end(run, tmp_path):
    mondays = pd.date_range(end="2024-01-15", periods=8, freq="7D")
    _, out, _ = run(periodic(tmp_path, "week_start", mondays, 700), "--weeks", 1)
    assert "weekly counts" in out
    assert "No gaps" in out
    assert "Estimates on 2024-01-21" in out
    assert re.search(r"^2024-01-28 ", out, re.M)


def test_week_numbers_have_a_flag_of_their_own(run, tmp_path):
    path = periodic(tmp_path, "week", [f"2018-{w}" for w in range(40, 48)], 700)
    assert "--week-numbers iso, --week-numbers cdc" in run(path)[2]
    assert "Estimates on 2018-11-24" in run(path, "--week-numbers", "cdc")[1]


def test_months_give_growth_and_a_chart_and_say_what_they_cannot(run, tmp_path):
    months = ["2023-06", "2023-07", "2023-08"]
    path = periodic(tmp_path, "month", months, [700, 1400, 2800])
    status, out, _ = run(path, "--chart", tmp_path / "chart.svg")
    assert status == 0
    assert "Doubling time: 31.0" in out
    assert "R(t): not estimated (R(t) needs daily or weekly counts" in out
    assert "Forecast: not made (a forecast needs daily or weekly counts" in out
    assert "New cases a month" in (tmp_path / "chart.svg").read_text()


def test_months_that_could_be_weeks_are_offered_their_flag(run, tmp_path):
    months = ["2023-06", "2023-07", "2023-08"]
    _, out, _ = run(periodic(tmp_path, "period", months, [700, 1400, 2800]))
    assert "--week-numbers iso or --week-numbers cdc" in " ".join(out.split())


def test_a_list_of_patients_is_offered_its_flag(run, tmp_path):
    path = tmp_path / "patients.csv"
    pd.DataFrame({"onset": DAYS.repeat(3)}).to_csv(path, index_label="id")
    assert run(path)[2].endswith("Choose from: --count-rows\n")
    assert "84 cases in all" in run(path, "--count-rows")[1]


@pytest.mark.parametrize(
    ("flags", "mean", "sd"),
    [
        (["--disease", "Influenza"], 2.6, 1.5),
        (["--serial-interval", 6, "--serial-sd", 2], 6, 2),
    ],
)
def test_the_disease_sets_the_serial_interval(run, file, flags, mean, sd):
    out = run(file, *of("O'Higgins"), *flags)[1]
    exact = (1 + math.log(2) / 7 * sd**2 / mean) ** (mean**2 / sd**2)
    assert float(re.search(r"R\(t\): (\S+)", out)[1]) == pytest.approx(exact, abs=0.01)
    assert f"{mean} days" in out
    assert "COVID" not in out


def test_the_help_names_every_disease_and_the_default_is_the_librarys(capsys):
    with pytest.raises(SystemExit):
        main(["forecast", "--help"])
    table, text = sirlib.load_data("serial_intervals"), capsys.readouterr().out
    assert [name for name in table.index if name not in text] == []
    defaults = sirlib.reproduction_number.__kwdefaults__
    assert list(defaults.values()) == table.loc["covid-19", ["mean", "sd"]].tolist()
