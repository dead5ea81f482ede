"""What `fit_model` returns: the estimates, their profiles and the fitted run."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from inspect import Signature
from itertools import count
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sirlib import arguments
from sirlib.arguments import Floats, Rate
from sirlib.cases.estimates import Estimate
from sirlib.cases.inference import doubts, profiles
from sirlib.cases.inference.doubts import rounded
from sirlib.cases.inference.noise import LEAST_MEAN
from sirlib.cases.inference.surface import Point, Surface
from sirlib.language import say
from sirlib.models.chance.progress import progress
from sirlib.models.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ModelFit:
    """What `fit_model` found. Print it for the estimates and any doubts about them.

    Attributes
    ----------
    best
        The most likely value of each unknown, by name.
    log_likelihood
        The natural logarithm of the chance of the observations, at those values.
    cutoff
        Values belong to an interval if their profile is above this log-likelihood.
    scatter
        For normal noise, the typical miss. For negative binomial noise, the scatter
        of a large count, where 0.2 is 20%. For Poisson noise, 0.
    run
        The `Result` of the model with the best values, up to the last observation.
    expected
        A table like ``observed`` of what that run expects, with no gaps.
    """

    __signature__ = Signature()  # only fit_model makes one, so help shows no arguments

    def __init__(self, surface: Surface, peak: Point, level: float) -> None:
        self._surface, self._peak, self._level = surface, peak, level
        self._unknowns, data, noise = surface.unknowns, surface.data, surface.noise
        self.best: dict[str, float] = self._named(peak.x)
        self.log_likelihood = peak.height
        self._drop = noise.allowed_drop(level, len(data.seen), len(self.best))
        self.cutoff = peak.height - self._drop
        self.run = self.solve(days=data.days, steps_per_day=data.steps_per_day)
        cells = data.expected_table(self.run)
        self.expected = pd.DataFrame(cells, data.table.index, data.table.columns)
        mean = data.expected(self.run) + LEAST_MEAN
        self.scatter = noise.best_scatter(data.seen, mean)
        deviation = np.sqrt(noise.variance(mean, self.scatter))
        self._misses = data.arrange((data.seen - mean) / deviation)
        self._excess = 1.0
        if not noise.scatter_is_fitted:
            self._excess = doubts.excess_variance(self._misses, len(self.best))

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        """Each unknown's best value and profile-likelihood interval, by name.

        The intervals take longer than the fit, so they are worked out when first
        asked for. Each of the `doubts` is then given as a warning. An interval
        ends at infinity if the search, which goes far beyond both the guess and
        the best value, finds no end. Where the
        counts scatter far more than Poisson noise allows, and that alone makes an
        unknown seem pinned down, its interval is widened to suit the real scatter.
        """
        for doubt in self.doubts:
            warnings.warn(doubt, stacklevel=3)
        return self._intervals

    @cached_property
    def doubts(self) -> list[str]:
        """What the data leave open, and why an interval may mislead, in sentences."""
        found = list(doubts.about_estimates(self._intervals))
        found += doubts.about_scatter(self._excess)
        found += doubts.about_streaks(self._misses)
        data = self._surface.data
        if self._surface.noise.is_for_counts:
            found += doubts.about_counts(data.table, self.expected)
        found += doubts.about_missing_rows(data.table[data.flows], self.expected)
        seen_on_the_way = [end.highest for pair in self._ends for end in pair]
        highest = max(seen_on_the_way, key=lambda point: point.height)
        if highest.height > self.log_likelihood + 0.1:
            better = {k: float(f"{v:.4g}") for k, v in self._named(highest.x).items()}
            found.append(
                say("A better fit lies further off. Try guess={guess}.", guess=better)
            )
        return found

    def profile(self, name: str, values: ArrayLike | None = None) -> pd.DataFrame:
        """The best fit with one unknown held at each of some values.

        The table is indexed by those values, which by default span a little more
        than the interval. Its columns are ``log_likelihood`` and the other
        unknowns. Where the model cannot be run, they are NaN.
        """
        arguments.one_of("name", name, self._unknowns.names)
        i = self._unknowns.names.index(name)
        if values is None:
            values = self._span(i)
        held = arguments.non_negative("values", values).ravel()
        if not held.size:
            raise arguments.refusal("values", values, "one or more numbers")
        arguments.at_most(name, held, "its limit", self._unknowns.largest[i])
        held_at = self._unknowns.to_x(held[:, None])[:, i]
        with searching(say("Profile of {name}", name=name)) as tick:
            points = profiles.trace(self._surface, self._peak, i, held_at, tick)
        rows = [
            {"log_likelihood": point.height, **self._named(point.x)} if point else {}
            for point in points
        ]
        columns = ["log_likelihood", *(other for other in self.best if other != name)]
        return pd.DataFrame(rows, pd.Index(held, name=name), columns, dtype=float)

    def solve(self, *, days: int, steps_per_day: int = 1, **changes: Rate) -> Result:
        """Run the fitted model for any number of days, with any values changed."""
        return self._unknowns.solve({**self.best, **changes}, days, steps_per_day)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the observations and the fitted model, on ``ax`` or a new figure."""
        from sirlib.cases.inference.plot import plot_fit

        data = self._surface.data
        run = self.solve(days=data.days, steps_per_day=4)
        curves = {
            name: self.expected[name]
            if name in data.flows
            else pd.Series(run.compartments[name], run.t)
            for name in data.table.columns
        }
        return plot_fit(data.table, curves, ax, only_people=run.only_people)

    def __repr__(self) -> str:
        heading = say(
            "Best values, with {level:g}% intervals:", level=100 * self._level
        )
        rows = ["  " + _in_words(name, e) for name, e in self._intervals.items()]
        return "\n".join([heading, *rows, *self.doubts])

    @cached_property
    def _ends(self) -> list[profiles.Ends]:
        """If Poisson noise is far too little, it can make anything seem pinned down.

        So an unknown that is loose under the real scatter keeps that wider interval.
        """
        with progress(say("Intervals")) as report:
            surface, peak = self._surface, self._peak
            ends = profiles.find_ends(surface, peak, self._drop, report)
            if self._excess > 1:
                drop = self._excess * self._drop
                for i, wider in enumerate(
                    profiles.find_ends(surface, peak, drop, report)
                ):
                    if doubts.is_loose(self._estimate(i, wider)):
                        ends[i] = wider
        return ends

    @cached_property
    def _intervals(self) -> dict[str, Estimate]:
        return {
            name: self._estimate(i, self._ends[i]) for i, name in enumerate(self.best)
        }

    def _estimate(self, i: int, ends: profiles.Ends) -> Estimate:
        x = np.array([self._peak.x[i], ends[0].x, ends[1].x])
        return Estimate(*self._unknowns.to_values(x[:, None])[:, i].tolist())

    def _named(self, x: Floats) -> dict[str, float]:
        return self._unknowns.named(self._unknowns.to_values(x))

    def _span(self, i: int) -> Floats:
        """The best value, and ten on each side that reach beyond the interval."""
        low, high = self._ends[i]
        best = self._peak.x[i]
        first = max(best - 1.5 * (best - low.x), 0)
        last = (
            best + 1.5 * (high.x - best) if high.x < math.inf else best + math.log(10)
        )
        below = np.linspace(first, best, 11)
        above = np.linspace(best, min(last, self._surface.top[i]), 11)
        x = np.unique([below, above])
        return self._unknowns.to_values(x[:, None])[:, i]


def _in_words(name: str, estimate: Estimate) -> str:
    return say(
        "{name} = {value} ({low} to {high})",
        name=name,
        value=rounded(estimate.value),
        low=rounded(estimate.low),
        high=rounded(estimate.high),
    )


@contextmanager
def searching(label: str) -> Iterator[Callable[[], None]]:
    """Progress for a search of unknown length: each step does a tenth of the rest."""
    steps = count(1)
    with progress(label) as report:
        yield lambda: report(1 - 0.9 ** next(steps))
