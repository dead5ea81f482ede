"""Dates as people write them."""

import calendar
import re
from contextlib import suppress
from datetime import date, timedelta
from functools import cache, lru_cache

import numpy as np
import pandas as pd
from babel.dates import get_day_names, get_month_names

from sirlib.cases.reading import weeks
from sirlib.cases.reading.doubts import Doubt, fold
from sirlib.language import say

ORDERS = ("dmy", "mdy", "ymd")
_LANGUAGES = ("en", "es", "pt", "fr", "de", "it", "nl")
_FILLERS = "de del of at st nd rd th er t z 年 月 日"
MONTH_STAMP = re.compile(r"((?:1[7-9]|2[01])\d\d) month (\d\d?)( \(assumed\))?")
_TIME = re.compile(
    r"(?<!\d)\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?([ap]\.? ?m|h|hrs)\b\.?)?"
    r" ?(z|utc|[a-z]{2,3}t\b)? ?([+-]\d\d(:?\d\d)?)?( \(.*\))?"
)


@cache
def _words() -> dict[str, int]:
    """The words of a date: a month's gives its number, any other 0."""
    words = dict.fromkeys(_FILLERS.split(), 0)
    months = {"setiembre": 9}
    for language in _LANGUAGES:
        for width in ("wide", "abbreviated"):
            for name in get_day_names(width, locale=language).values():
                words |= dict.fromkeys(re.findall("[a-z]+", fold(name)), 0)
            for number, name in get_month_names(width, locale=language).items():
                months[fold(name).rstrip(".")] = number
    return words | months


def month_number(name: str) -> int:
    """The number of the month with this name, or 0 if there is none."""
    return _words().get(fold(name).rstrip("."), 0)


def _parts(text: str) -> dict[str, list[str]]:
    """The year, month and day, for each order in which the text may be meant."""
    text = _TIME.sub(" ", fold(text.replace("º", " "))).strip()
    text = text.removeprefix("x")  # R writes the heading 3/15/20 as X3.15.20
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)(\.0|t\d*z?)?$", r"\1-\2-\3", text)
    numbers = re.findall("[0-9]+", text)
    words = [_words().get(word, -1) for word in re.findall(r"[^\W\d_]+", text)]
    months = [word for word in words if word > 0]
    if -1 in words or not (len(numbers) == 3 or (len(numbers) == 2 and months)):
        return {}
    if len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        month = months[-1]  # the last counts: "mar" is also Tuesday in Spanish
        return {order: [year, str(month), day] for order in ORDERS}
    a, b, c = numbers
    if len(a) == 4:
        return dict.fromkeys(ORDERS, numbers)
    return {"dmy": [c, b, a], "mdy": [c, a, b], "ymd": numbers}


@lru_cache(maxsize=2**14)
def readings(text: str) -> dict[str, date]:
    """The day that a text means in each order; empty if it is not a date.

    A week or a month means its last day. Which day ends a week depends on how weeks
    are numbered, and ``read_dates`` settles that.
    """
    if weeks.parse(text):
        end = weeks.last_day(text, "iso") or weeks.last_day(text, "cdc")
        return dict.fromkeys(ORDERS, end) if end else {}
    if stamp := MONTH_STAMP.fullmatch(text):
        year, month = int(stamp[1]), int(stamp[2])
        if not 1 <= month <= 12:
            return {}
        _, length = calendar.monthrange(year, month)
        return dict.fromkeys(ORDERS, date(year, month, length))
    if not 6 <= len(text) < 80:
        return {}
    found = {}
    for order, (y, m, d) in _parts(text).items():
        year = full_year(y)
        if len(y) in (2, 4) and len(m) < 3 and len(d) < 3 and 1700 <= year < 2200:
            with suppress(ValueError):
                found[order] = date(year, int(m), int(d))
    return found


def full_year(digits: str) -> int:
    """A year. One of two digits is taken to be from 1969 to 2068."""
    year = int(digits)
    if len(digits) != 2:
        return year
    return 2000 + year if year < 69 else 1900 + year


def serial(text: str) -> date | None:
    """The day for a spreadsheet's day number, or Unix seconds or milliseconds."""
    if days := re.fullmatch(r"([2-6]\d{4})([.,]\d+)?", text.strip()):
        return date(1899, 12, 30) + timedelta(days=int(days[1]))
    if seconds := re.fullmatch(r"(1\d{9})(\d{3})?", text.strip()):
        return date(1970, 1, 1) + timedelta(seconds=int(seconds[1]))
    return None


def read_dates(
    texts: list[str], order: str | None, numbering: str
) -> "pd.Series[pd.Timestamp]":
    """The day of each distinct text of a column, or NaT where it is not a date."""
    dated = {text: found for text in texts if (found := readings(text))}
    order = order or _order(dated)
    days = {text: dated.get(text, {}).get(order) or serial(text) for text in texts}
    days |= {
        text: weeks.last_day(text, numbering) for text in texts if weeks.parse(text)
    }
    return pd.Series(days, dtype="datetime64[ns]")


def _order(dated: dict[str, dict[str, date]]) -> str:
    """The order of day, month and year that the whole column bears out."""
    days = {
        order: tuple(found[order].toordinal() for found in dated.values())
        for order in ORDERS
        if all(order in found for found in dated.values())
    }
    if not days:
        day_first = next(text for text in dated if "mdy" not in dated[text])
        month_first = next(text for text in dated if "dmy" not in dated[text])
        raise ValueError(
            say(
                "the dates mix day first ({day_first!r}) and month first "
                "({month_first!r}): write them all in one way",
                day_first=day_first,
                month_first=month_first,
            )
        )
    # Reports come less than a year apart, and rows mostly run in order of time.
    steps = {order: np.diff(days[order]) for order in days if len(dated) > 1}
    close = [o for o in steps if np.median(np.diff(sorted(days[o]))) < 360]
    in_order = [o for o in close if (steps[o] >= 0).all() or (steps[o] <= 0).all()]
    left = in_order or close or list(days)
    if len({days[order] for order in left}) == 1:
        return left[0]
    text = next(t for t in dated if len({dated[t][order] for order in left}) > 1)
    meanings, *others = (say("{date:%d %B %Y}", date=dated[text][o]) for o in left)
    for other in others:
        meanings = say("{one} or {other}", one=meanings, other=other)
    problem = say(
        "the date {text!r} may be {meanings}, and no other row says which",
        text=text,
        meanings=meanings,
    )
    raise Doubt(problem, [("date_order", order) for order in left])
