"""Record which ranges or options earn which reply, for checks of plain values."""

import re
from collections.abc import Mapping
from itertools import combinations
from typing import Any
from unittest.mock import patch

from sirlib.grading import answers
from sirlib.grading.ranges import ANYTHING, Rule, first_wrong_entry, read_numbers, rules
from sirlib.grading.verdicts import CheckFailed, failure_of

Step = dict[str, Any]


class Recorder:
    """Stands in for an ``Answer``. A check that asks more of it cannot be looked up."""

    def __init__(self, field: Mapping[str, Any], steps: list[Step]) -> None:
        self._field, self._steps = field, steps

    def equals(
        self,
        right: Any,
        *,
        rel: float = answers.REL,
        within: float = answers.WITHIN,
        mistakes: Mapping[str, Any] | None = None,
    ) -> None:
        target = read_numbers(right)
        found = list(rules(target, rel, within, mistakes or {}))
        accepted, size = found[0].ranges, len(target.entries)
        if target.shape:
            for good, hint in reversed(
                list(enumerate(first_wrong_entry(target.shape)))
            ):
                found.append(Rule(accepted[:good] + [ANYTHING] * (size - good), hint))
        table = [{"ranges": rule.ranges, "hint": rule.hint} for rule in found]
        self._steps.append({"name": self._field["name"], "rules": table})

    def chooses(self, right: str, *, mistakes: Mapping[str, str] | None = None) -> None:
        letters = list(self._field["options"])
        replies = {}
        for count in range(1, len(letters) + 1):
            for ticked in map(" ".join, combinations(letters, count)):
                replies[ticked] = ""
                try:
                    answers.Answer(self._field["name"], ticked).chooses(
                        right, mistakes=mistakes
                    )
                except CheckFailed as failure:
                    replies[ticked] = str(failure)
        self._steps.append({"name": self._field["name"], "replies": replies})

    __eq__ = answers.Answer.__eq__  # which calls one of the two methods above

    def __bool__(self) -> bool:
        raise TypeError("the truth of an answer cannot be recorded")


def steps_of(
    check: str, fields: list[dict[str, Any]], given: dict[str, Any]
) -> list[Step] | None:
    """The check's comparisons in order, or None if it does anything else with answers.

    ``given`` has the master's variables that do not depend on any answer.
    """
    steps: list[Step] = []
    by_name = {field["name"]: field for field in fields}
    if re.search(r"(?m)^\s*(try|with)\b", check):  # either could swallow a failure
        return None
    with patch("sirlib.grading.answer", lambda name: Recorder(by_name[name], steps)):
        failure = failure_of(check, given)
    return steps if steps and failure is None else None
