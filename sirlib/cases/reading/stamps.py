"""Dates that are not one cell with a day, month and year.

Weeks, months, and dates split among columns are written again as stamps that
``dates.readings`` knows: "2018 week 45", "2018 month 11" or "2018-11-05". A month
that could also be a week has " (assumed)" after it.
"""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import pairwise

import pandas as pd

from sirlib.cases.reading import weeks
from sirlib.cases.reading.counts import BLANK, number
from sirlib.cases.reading.dates import full_year, month_number, readings
from sirlib.cases.reading.doubts import fold, words_of
from sirlib.cases.reading.grid import HEAD

_YEAR = r"(?:1[7-9]|2[01])\d\d"
_WEEK = r"(?:w|wk|week|epi ?week|ew|s|se|sem|semana|semaine|kw|woche)"
_UNITS = {
    "day": r"day|dia|jour|tag|date|fecha",
    "week": r"(epi|iso|mmwr|year|melde|kalender)?(week|woche)(ofyear|num|no)?|wk"
    r"|semanas?|se|sem|semaine|kw|settimana",
    "month": r"(year)?month|mes|mois|monat|mese",
    "year": r"(epi|iso|mmwr|melde)?(year|jahr)|yr|ano|anio|annee|anno",
}
# Any other word makes a heading something else, as in "cases this week".
_QUALIFIERS = re.compile(
    r"iso|mmwr|cdc|epi|epidemiolog\w+|calendar|report\w*|notif\w*|onset|current"
    r"|number|numero|num|nro|no|n|of|the|de|del|da|do|and|y"
)


@lru_cache(maxsize=2**12)
def unit_of(heading: str) -> str:
    """The part of a date that a heading names: "day", "week", "month", "year" or "".

    >>> [unit_of(h) for h in ("MMWR Week", "year_month", "Año", "cases this week")]
    ['week', 'month', 'year', '']
    """
    words = [w for w in words_of(heading).split() if not _QUALIFIERS.fullmatch(w)]
    named = [u for w in words for u in _UNITS if re.fullmatch(_UNITS[u], w)]
    if not words or len(named) < len(words):
        return ""
    return next(unit for unit in _UNITS if unit in named)  # the shortest


def year_in(text: str) -> str:
    """The year that a text is, or ""."""
    digits = _whole(text)
    return digits if re.fullmatch(_YEAR, digits) else ""


def _whole(text: str) -> str:
    """The digits of a whole number, also if it is written "07" or "45.0"; or ""."""
    value = number(text, ".")
    return f"{value:.0f}" if value is not None and value.is_integer() else ""


def part_in(text: str, unit: str = "") -> str:
    """A week or a month with no year, as "week 5" or "month 11"; or "".

    A bare number needs ``unit`` to say which it is.
    """
    if week := re.fullmatch(rf"{_WEEK} ?(\d\d?)", words_of(text)):
        return f"week {int(week[1])}"
    if month := month_number(text):
        return f"month {month}"
    digits = _whole(text) if unit else ""
    return f"{unit} {digits}" if re.fullmatch(r"\d\d?", digits) else ""


def may_hold_year(text: str) -> bool:
    """Whether a text could be a year, or a week or month of one."""
    return bool(year_in(text) or _spelt_out(text) or _pair(text, joined=True))


def write_stamps(cells: pd.DataFrame, date: str | None, numbering: str | None) -> None:
    """Rewrite a grid's weeks, months or split dates, unless it has finer dates.

    ``date`` may name the column that is wanted, which then is always rewritten.
    """
    head = cells.head(HEAD).to_numpy()
    if _dates_along_header(cells, numbering):
        return
    for top, header in enumerate(head[:-1].tolist()):
        units = [unit_of(text) if len(text) < 40 else "" for text in header]
        wanted = [
            i for i, text in enumerate(header) if date and fold(text) == fold(date)
        ]
        body = cells.iloc[top + 1 :]
        found = _from_parts(body, header, units, wanted, numbering)
        for column, unit in enumerate(units):
            if unit or column in wanted:
                found |= _from_column(body, column, unit, numbering, joined=True)
        if found:
            _write_finest(cells, found, wanted)
            return
    found = {}
    for column in range(cells.shape[1]):
        found |= _from_column(cells, column, "", numbering, joined=False)
    if found:
        _write_finest(cells, found, [])


def _write_finest(
    cells: pd.DataFrame, found: dict[int, "pd.Series[str]"], wanted: list[int]
) -> None:
    named = [column for column in found if column in wanted]
    column = named[0] if named else max(found, key=lambda c: _distinct_dates(found[c]))
    stamps = found[column]
    body = cells.loc[stamps.index]
    dated = [c for c in range(cells.shape[1]) if _mostly(readings, body[c])]
    finest = max((_distinct_dates(body[c]) for c in dated if c != column), default=0)
    if named or _distinct_dates(stamps) > finest:
        cells.loc[stamps.index, column] = stamps


def _distinct_dates(texts: "pd.Series[str]") -> int:
    return sum(1 for text in texts.unique() if readings(text))


def _mostly(test: Callable[[str], object], texts: "pd.Series[str]") -> bool:
    """Whether most of a column's first entries pass a test."""
    entries = texts.head(HEAD).value_counts()
    times = {str(t): n for t, n in entries.items() if not BLANK.fullmatch(str(t))}
    return sum(times[text] for text in times if test(text)) > sum(times.values()) / 2


def _each(function: Callable[[str], str], texts: "pd.Series[str]") -> "pd.Series[str]":
    return texts.map({text: function(text) for text in texts.unique()}).astype(object)


def _from_parts(
    body: pd.DataFrame,
    header: list[str],
    units: list[str],
    wanted: list[int],
    numbering: str | None,
) -> dict[int, "pd.Series[str]"]:
    """The stamps from a column of years and those beside it, and where they go."""

    def column_of(unit: str, test: Callable[[str], object], like: str | None) -> int:
        found = [i for i, u in enumerate(units) if u == unit and _mostly(test, body[i])]
        found.sort(
            key=lambda i: (i not in wanted, weeks.named_numbering(header[i]) != like)
        )
        return found[0] if found else -1

    def is_part(text: str) -> str:
        return part_in(text, "number")

    day, week, month = (
        column_of(u, is_part, numbering) for u in ("day", "week", "month")
    )
    like = weeks.named_numbering(header[week]) if week >= 0 else None
    if (year := column_of("year", year_in, like)) < 0:
        return {}
    years = body[year].where(body[year].str.strip() != "").ffill().fillna("")
    years = _each(year_in, years)  # a year may be written once for its group of rows
    if day >= 0 and month >= 0 and week not in wanted:
        months = _each(lambda text: is_part(text).rpartition(" ")[2], body[month])
        parts = _each(lambda text: is_part(text).rpartition(" ")[2], body[day])
        used, stamps = [day, month, year], years + "-" + months + "-" + parts
    elif week >= 0 or month >= 0:
        column = month if week < 0 or month in wanted else week
        parts = _each(lambda text: part_in(text, units[column]), body[column])
        used, stamps = [column, year], years + " " + parts
    else:
        return {}
    target = next((column for column in used if column in wanted), used[0])
    # A row that is not a date keeps its own words, such as "Total".
    words = (body[year] + " " + body[used[0]]).str.strip()
    words = words.where(parts != "", body[used[0]].where(body[used[0]] != "", words))
    return {target: stamps.where((years != "") & (parts != ""), words)}


def _from_column(
    body: pd.DataFrame, column: int, unit: str, numbering: str | None, joined: bool
) -> dict[int, "pd.Series[str]"]:
    """The stamps of a column whose cells each hold a year and a week or month."""
    texts = body[column]
    if not _mostly(lambda text: _spelt_out(text, unit) or _pair(text, joined), texts):
        return {}
    stamps = _stamps(texts.unique(), unit, numbering, joined)
    return {column: _each(lambda text: stamps.get(text, text), texts)} if stamps else {}


def _dates_along_header(cells: pd.DataFrame, numbering: str | None) -> bool:
    """Whether a row near the top is mostly dates. Weeks and months are rewritten."""
    rows = cells.head(HEAD).to_numpy().tolist()
    for top, (row, below) in enumerate(pairwise(rows)):
        enough = max(2, sum(map(bool, row)) / 4)
        dates = [text for text in row if readings(text)]
        stamps = {} if dates else _stamps(row, "", numbering, joined=False)
        if len(dates) + len(stamps) <= enough:
            continue
        if any(map(readings, below)) or _stamps(below, "", numbering, joined=False):
            return False  # a row of data with several dates, and not a header
        cells.iloc[top] = [stamps.get(text, text) for text in row]
        return True
    return False


def _stamps(
    texts: Iterable[str], unit: str, numbering: str | None, joined: bool
) -> dict[str, str]:
    """The stamp for each text that has one."""
    stamps = {text: stamp for text in texts if (stamp := _spelt_out(text, unit))}
    pairs = {text: pair for text in texts if (pair := _pair(text, joined))}
    seasons = all(n == (year + 1) % 100 for year, n in pairs.values())
    if seasons and unit not in ("week", "month"):  # such as the winter of 2018-19
        return stamps
    doubt = ""
    if unit not in ("week", "month"):
        beyond_twelve = sum(n > 12 for _, n in pairs.values())
        typos = 0 if len({year for year, _ in pairs.values()}) == 1 else 1
        unit = "week" if numbering or beyond_twelve > typos else "month"
        known = set(pairs.values())
        new_year = any(n == 12 and (year + 1, 1) in known for year, n in known)
        if unit == "month" and not new_year:  # they could be the year's first weeks
            doubt = " (assumed)"
    for text, (year, n) in pairs.items():
        stamps[text] = f"{year} {unit} {n}{doubt}"
    return stamps


def _spelt_out(text: str, unit: str = "") -> str:
    """The stamp for a text that says what it is: "SE 45/2018", "enero de 2022"."""
    if len(text) > 30 or not re.search(r"[^\W\d]", text) or weeks.parse(text):
        return ""
    words = re.sub(r" (de|del|of) ", " ", words_of(text))
    if first := re.fullmatch(rf"({_YEAR}) ?([a-z].*)", words):
        year, rest = first.groups()
    elif last := re.fullmatch(rf"([a-z].*?) ?({_YEAR})", words):
        rest, year = last.groups()
    elif unit == "month" and (short := re.fullmatch(r"([a-z]+) (\d\d)", words)):
        rest, year = short[1], str(full_year(short[2]))
    else:
        return ""
    part = part_in(rest) or part_in(rest.removeprefix("m"), "month")  # as in 2022M01
    return f"{year} {part}" if part else ""


def _pair(text: str, joined: bool) -> tuple[int, int] | None:
    """The year and the number in "2018-45" or "45/2018"; if ``joined``, in "201845"."""
    text = text.strip()
    found = re.fullmatch(rf"(?P<year>{_YEAR})[-–/_](?P<number>\d\d?)", text)
    found = found or re.fullmatch(rf"(?P<number>\d\d?)[-–/](?P<year>{_YEAR})", text)
    if joined and not found:
        found = re.fullmatch(rf"(?P<year>{_YEAR}) ?(?P<number>\d\d)(\.0)?", text)
    return (int(found["year"]), int(found["number"])) if found else None
