"""What period a file's counts cover, from its dates and their heading."""

import re
from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from sirlib.cases.period import DAY, MONTH, WEEK, Period, from_spacing
from sirlib.cases.reading import weeks
from sirlib.cases.reading.dates import MONTH_STAMP
from sirlib.cases.reading.doubts import words_of
from sirlib.cases.reading.grid import HEAD
from sirlib.cases.reading.selection import Dated
from sirlib.cases.reading.stamps import unit_of
from sirlib.language import say

_HINTS = {
    "start": r"start|\b(begin\w*|commenc\w*|ini|inicio|inicial|debut|from|desde|w c)\b",
    "end": r"end(ing|ed|date)?\b|\b(fin|fim|final|ende|hasta|until|w e)\b",
}
_STAMPS: dict[Period, Callable[[str], object]] = {
    WEEK: weeks.parse,
    MONTH: MONTH_STAMP.fullmatch,
}
_ENOUGH_DATES = 6
_MONDAY, _SATURDAY = 0, 5


def period_in(
    dated: Dated, dated_by: str | None, cumulative: bool, notes: list[str]
) -> Period:
    """The period of a file's counts. A guess at which day dates it is noted."""
    cells, heading = dated.cells.dropna(subset="day"), dated.heading
    written = cells["written"].unique()
    for named, is_stamp in _STAMPS.items():
        if not all(map(is_stamp, written)):
            continue
        if dated_by == "start":
            raise ValueError(
                say(
                    "the file names each {period} and gives no day to start from: do "
                    "not say how it is dated",
                    period=named.in_words(),
                )
            )
        if any(text.endswith("(assumed)") for text in written):
            notes.append(
                say(
                    "Each date is taken as a year and a month. If the number is a "
                    "week's, say weeks='iso' or weeks='cdc'."
                )
            )
        return replace(named, exact=not cumulative)

    dates = pd.DatetimeIndex(cells["day"].unique()).sort_values()
    period = from_spacing(dates)
    words = words_of(heading)
    hints = [side for side in _HINTS if re.search(_HINTS[side], words)]
    if period == DAY:
        if dated_by == "start":
            raise ValueError(say("only evenly spaced dates can start weeks or months"))
        if hints == ["start"] and dates.to_series().diff().median() >= pd.Timedelta(
            days=7
        ):
            notes.append(
                say(
                    "The dates are unevenly spaced, so each is taken as the last day "
                    "that its count covers. If the file mixes weeks and months, keep "
                    "one kind."
                )
            )
        return DAY
    if not dated_by and len(hints) == 1:
        dated_by = hints[0]
    dated_by = dated_by or _usual_side(
        period, dates, unit_of(heading), cumulative, notes
    )
    return replace(period, dated_by=dated_by, exact=not cumulative)


def period_of_list(dated: Dated, dated_by: str | None, notes: list[str]) -> Period:
    """The same for a list of patients, a few of whom may be evenly spaced by chance."""
    few = dated.cells["day"].nunique() < _ENOUGH_DATES
    stamps = dated.cells["written"].head(HEAD).map(MONTH_STAMP.fullmatch).any()
    if few and not (dated_by or dated.numbering or stamps):
        return DAY
    return period_in(dated, dated_by, False, notes)


def _usual_side(
    period: Period,
    dates: pd.DatetimeIndex,
    unit: str,
    cumulative: bool,
    notes: list[str],
) -> str:
    """Whether such dates usually start or end their periods."""
    if period.months and dates.is_month_end.all():
        return "end"
    if period.dated_by == "start":  # the first of a month
        if not cumulative or unit == "month":
            return "start"
    elif period == WEEK and (dates.day_of_week == _SATURDAY).all():
        return "end"
    elif period == WEEK and (dates.day_of_week == _MONDAY).all() and unit == "week":
        return "start"
    notes.append(
        say(
            "Each date is taken as the last day that its count covers. If it is the "
            "first, say dated_by='start'."
        )
    )
    return "end"
