"""`fit_model`: from a model and observations to the most likely values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd

from sirlib import arguments
from sirlib.arguments import Rate
from sirlib.cases.inference.climbing import find_peak
from sirlib.cases.inference.fitted import ModelFit, searching
from sirlib.cases.inference.noise import NOISES
from sirlib.cases.inference.observations import Observations
from sirlib.cases.inference.surface import Point, Surface
from sirlib.cases.inference.unknowns import StartingSizes, Unknowns
from sirlib.language import say
from sirlib.models.general.compartments import Model

if TYPE_CHECKING:
    pass


def fit_model(
    model: Model,
    observed: pd.DataFrame,
    *,
    start: StartingSizes,
    guess: Mapping[str, float],
    noise: str = "negative binomial",
    level: float = 0.9,
    **fixed: Rate,
) -> ModelFit:
    """Find the values of the unknowns that make the observations most likely.

    Each observation is taken to scatter about the model's equations, independently
    of the others. The intervals hold only as far as that is true. Running totals
    are not independent, so fit new cases where you can. A fit that lasts more
    than a few seconds shows its progress.

    Parameters
    ----------
    model
        Any `Model`.
    observed
        A table indexed by the day, counted from ``start``. A column named after a
        compartment is its size on that day. A column named after a flow is the
        count since the row before, or since day 0. Days may be skipped. NaN marks
        a number that is not known: for a flow, keep that row, or the next count
        is taken to cover its days too.
    start
        The sizes on day 0. One may be a function of the unknowns: with
        ``{"S": lambda I: 763 - I}`` there are 763 people, whatever ``I`` is.
    guess
        A first value, above 0, for each unknown: a parameter, or a compartment's
        size on day 0, which then replaces any in ``start``. Being out by a factor
        of three does no harm. Unknowns range from 0 up, or from 0 to 1 if a rate
        turns negative beyond 1.
    noise
        ``"poisson"`` is chance alone, with a variance equal to the mean.
        ``"negative binomial"`` adds a share of the mean, as real reports need.
        ``"normal"`` has errors of one size, which makes the fit least squares.
    level
        How often an interval should hold the true value.
    **fixed
        The other parameters: numbers, or functions of the day.

    Examples
    --------
    >>> from sirlib import Flow
    >>> sir = Model(
    ...     "S I R",
    ...     Flow("infection", "S", "I", lambda beta, S, I, N: beta * S * I / N),
    ...     Flow("removal", "I", "R", lambda gamma, I: gamma * I),
    ... )
    >>> town = {"S": 9990, "I": 10}
    >>> run = sir.solve(town, days=40, beta=0.5, gamma=0.2)
    >>> observed = pd.DataFrame({"infection": run.new_infections.round()})
    >>> guess = {"beta": 1, "gamma": 0.1}
    >>> fit = fit_model(sir, observed, start=town, guess=guess, noise="poisson")
    >>> print(f"{fit.estimates['beta']:.2f}")
    0.50 (0.49 to 0.51)
    """
    if not isinstance(model, Model):
        raise arguments.refusal("model", model, "a sirlib.Model")
    arguments.one_of("noise", noise, NOISES)
    allowed = "between 0 and 1, such as 0.9"
    levels = arguments.numbers("level", level, allowed, lambda x: (x > 0) & (x < 1))
    level = arguments.single("level", levels)
    unknowns = Unknowns(model, start, guess, fixed)
    data = Observations(observed, model)
    needed = len(guess) + 1 if NOISES[noise].scatter_is_fitted else len(guess)
    if len(data.seen) < needed:
        raise ValueError(
            f"there are more unknowns than data: fitting {', '.join(guess)} with "
            f"{noise} noise needs at least {needed} numbers, not {len(data.seen)}"
        )
    surface = Surface(unknowns, data, NOISES[noise])
    with searching(say("Fitting")) as tick:
        peak = find_peak(surface, tick)
    fit = ModelFit(surface, peak, level)
    _refuse_failure(surface, peak, fit.expected)
    return fit


def _refuse_failure(surface: Surface, peak: Point, expected: pd.DataFrame) -> None:
    """Raise an error if the search ended where the model says nothing of the data."""
    observed = surface.data.table
    for name in observed.columns:
        if (
            observed[name].max() > 0
            and expected[name].max() < 1e-3 * observed[name].max()
        ):
            raise ValueError(
                f"the fit failed: the model gives next to nobody for {name!r}. "
                "Check that start has someone infected, or try another guess"
            )
    if peak.curvature.max() < 1e-9:
        raise ValueError(
            "the fit failed: near this guess, no unknown changes what the model "
            "expects. Try another guess, or observe something else"
        )
