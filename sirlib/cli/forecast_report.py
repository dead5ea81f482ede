"""What ``sirlib forecast`` prints. It loads pandas only when it runs."""

from __future__ import annotations

import math
import re
import textwrap
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sirlib.language import Local, say

if TYPE_CHECKING:
    import pandas as pd

    from sirlib.cases.estimates import Estimate


@dataclass(frozen=True)
class SerialInterval:
    """A serial interval in days, and a sentence on where it comes from."""

    mean: float
    sd: float
    origin: str


def print_reading(cases: pd.DataFrame, file: str, count_rows: bool) -> None:
    """Say what was read from a file, and what the reader noticed in it."""
    first, last = cases.index[[0, -1]]
    print(say("Read {file}: {source}", file=file, source=cases.attrs["source"]))
    print(
        say(
            "{count:,} reported dates from {first:%F} to {last:%F}, {cases:,.0f} cases "
            "in all",
            count=len(cases),
            first=first,
            last=last,
            cases=cases.total.iloc[-1],
        )
    )
    for note in cases.attrs["notes"] or [say("No gaps and no negative corrections.")]:
        note = note.replace("dated_by='start'", "--dated-by start")
        _print_wrapped(re.sub(r"weeks='(iso|cdc)'", r"--week-numbers \1", note))
    if count_rows:
        _print_wrapped(
            say(
                "If the latest patients are not listed yet, the estimates will be too "
                "low."
            )
        )


def print_outlook(
    cases: pd.DataFrame, serial: SerialInterval, weeks: int
) -> pd.DataFrame | None:
    """Print the estimates and the forecast. Return the forecast, if one can be made."""
    from sirlib.cases.forecasting import forecast
    from sirlib.cases.period import DAY, period_of, require_weeks

    table = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            require_weeks(cases, say("a forecast"))
        except ValueError as reason:
            _print_estimates(cases, serial)
            print()
            _print_wrapped(say("Forecast: not made ({reason})", reason=reason))
        else:
            table = forecast(cases, weeks=weeks)
            _print_estimates(cases, serial)
            if period_of(cases) == DAY:
                _print_dumps(cases)
            _print_forecast(table)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _print_wrapped(say("Warning: {message}", message=message))
    return table


def _print_wrapped(text: str, width: int = 88) -> None:
    print(textwrap.fill(text, width, break_on_hyphens=False))


def _print_estimates(cases: pd.DataFrame, serial: SerialInterval) -> None:
    from sirlib.cases.estimates import Estimate, growth_rate, reproduction_number

    try:
        growth = growth_rate(cases)
    except ValueError as error:
        print()
        _print_wrapped(
            say("Growth rate and R(t): not estimated ({reason})", reason=error)
        )
        return
    print()
    print(say("Estimates on {date:%F}, with 90% intervals:", date=growth.date))
    print(say("Growth rate: {rate:+.1%} a day", rate=growth.rate))
    if growth.rate.value > 0:
        print(say("Doubling time: {days} days", days=_days(growth.doubling_time)))
    elif growth.rate.value < 0:
        print(say("Halving time: {days} days", days=_days(growth.halving_time)))
    try:
        table = reproduction_number(
            cases, serial_interval=serial.mean, serial_sd=serial.sd
        )
    except ValueError as error:  # R(t) needs more history than the rest, and finer
        _print_wrapped(say("R(t): not estimated ({reason})", reason=error))
        return
    now = table.iloc[-1]
    if math.isnan(now.R):
        print(say("R(t): not estimated (there are no recent cases to infect others)"))
    else:
        print(f"R(t): {Estimate(now.R, now.low, now.high):.2f}")
        _print_wrapped(serial.origin)


def _days(time: Estimate) -> str:
    return re.sub(r"\binf\b", lambda _: say("never"), f"{time:.1f}")


def _print_dumps(cases: pd.DataFrame) -> None:
    from sirlib.cases.forecasting import without_dumps
    from sirlib.cases.series import daily_cases

    daily = daily_cases(cases)
    dumps = (daily != without_dumps(daily)).tail(21)
    for day in dumps.index[dumps]:
        text = say(
            "The report of {date:%F} looks like a dump of old cases, which "
            "distorts these estimates. The forecast sets it aside.",
            date=day,
        )
        _print_wrapped(text, width=76)


def _print_forecast(table: pd.DataFrame) -> None:
    print()
    print(say("Forecast of new cases in each week:"))
    week, median = say("Week ending"), say("Median")
    inner, outer = (say("{share:.0%} interval", share=share) for share in (0.5, 0.9))
    print(f"{week} {median:>{max(24 - len(week), 0)}}{inner:>28}{outer:>28}")
    for end, q in zip(table.index, table.to_dict("records"), strict=True):
        inner = say("{low:,.0f} to {high:,.0f}", low=q[0.25], high=q[0.75])
        outer = say("{low:,.0f} to {high:,.0f}", low=q[0.05], high=q[0.95])
        print(f"{end:%F} {Local(q[0.5]):14,.0f}{inner:>28}{outer:>28}")
