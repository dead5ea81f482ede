"""The numbers in the prose of the measles case study, and its claims."""

from itertools import groupby, pairwise, product

import numpy as np
import pytest
from scipy.integrate import odeint
from scipy.optimize import brentq
from scipy.signal import find_peaks, lombscargle

import sirlib

NOTEBOOK = "chapters/case-measles.ipynb"
N, G, R0, MU = 3_300_000, 13, 25, 0.016 / 365
LONDON = sirlib.load_data("london_measles").cases
PEOPLE = sirlib.load_data("london_births")
TOWNS = sirlib.load_data("measles_towns")
RATE = PEOPLE.births / PEOPLE.population
YEARS = 1108 * 7 / 365.25
# The lengths of term and holiday in turn, from 1 October.
SPELLS = [28, 7, 49, 15, 94, 14, 85, 52, 21]


def rates(state, _, beta, mu, v=0):
    """The differential equations for the share s, ln i, and the cases so far."""
    s, i = state[0], np.exp(state[1])
    return mu * (1 - v - s) - beta * s * i, beta * s - 1 / G, beta * s * i


def forced_years(s, i, births, r0=R0):
    """Yearly cases per person, by an adaptive solver restarted at each holiday."""
    in_term = r0 / G * 365 / (277 + 0.6 * 88)
    state, totals = [s, np.log(i), 0], [0]
    for rate in births:
        for n, days in enumerate(SPELLS):
            beta = in_term * (0.6 if n % 2 else 1)
            state = odeint(rates, state, [0, days], (beta, rate / 365))[-1]
        totals.append(state[2])
    return np.diff(totals)


def swing(totals):
    pairs = list(pairwise(totals))
    return sum(abs(a - b) for a, b in pairs) / sum(a + b for a, b in pairs)


def period(r0, generation):
    return 2 * np.pi * np.sqrt(generation / (MU * (r0 - 1))) / 365


def test_londons_record(says):
    def year(y):
        return LONDON[f"{y - 1}-10" : f"{y}-09"].sum()

    assert year(1954) < 3000
    says(
        f"about {round(year(1953), -3):,} cases",
        f"came {round(year(1955), -3):,}, and then {round(year(1956), -3):,}",
        f"{PEOPLE.births[1955]:,} births in 1955",
        f"{LONDON[:'1964'].sum() / PEOPLE.births.sum():.2f} of its births",
        f"swing was {swing([year(y) for y in range(1945, 1950)]):.2f} in",
        f"and {swing([year(y) for y in range(1951, 1965)]):.2f} from 1951",
        f"still {swing([year(y) for y in range(1961, 1965)]):.2f}",
        f"starts at {1000 * RATE[1947]:.0f}, as in 1947",
        f"the {1000 * RATE[1955]:.0f} of 1955",
        f"about {1000 * RATE[1963]:.0f} by 1963",
    )
    assert 1.3 < PEOPLE.population[1947] / PEOPLE.population[1944] < 4 / 3


def test_the_main_period_jumps(chapter, says):
    found = []
    for first in range(1944, 1960):
        cases = LONDON[str(first) : str(first + 5)]
        years = (cases.index - cases.index[0]).days / 365.25
        power = lombscargle(years, cases - cases.mean(), 2 * np.pi / chapter.periods)
        found.append(chapter.periods[chapter.lopsidedness(first, first + 5).argmax()])
        assert found[-1] == pytest.approx(chapter.periods[power.argmax()], abs=0.06)
    assert found[:3] == pytest.approx([1, 1, 1], abs=0.05)
    says(f"between {min(found[3:]):.2f} and {max(found[3:]):.2f} years")


def test_the_equilibrium_and_its_waves(says):
    days = np.arange(100 * 365)
    run = odeint(rates, [1.1 / R0, np.log(1805 / N), 0], days, (R0 / G, MU))
    peaks = find_peaks(run[:, 1])[0][10:16]
    heights = run[peaks, 1] - run[-1, 1]
    decay = -np.polyfit(peaks / 365, np.log(heights), 1)[0]
    assert np.diff(peaks).mean() / 365 == pytest.approx(period(R0, G), abs=0.005)
    says(
        f"leaves {round(N * run[-1, 0], -1):,.0f} susceptible",
        f"about {N * np.exp(run[-1, 1]):,.0f} people",
        f"{MU * N:.0f} births a day",
        f"halve every {np.log(2) / decay:.1f} years",
        f"between {period(33, 11):.1f} and {period(17, 15):.1f} years",
        f"$A = {1 / (0.016 * 24):.1f}$ years",
    )


def test_the_explorers_last_peaks(chapter, says):
    infected = chapter.nudged.I[chapter.some_r0.index(25), 2]
    says(f"are {np.diff(find_peaks(infected)[0])[-1] / 365:.2f} years apart")


def test_a_latent_period_leaves_the_natural_period_alone():
    sigma, gamma, force = 1 / 8, 1 / 5, MU * (R0 - 1)
    seir = [[-force - MU, 0, -gamma], [force, -sigma, gamma], [0, sigma, -gamma]]
    found = 2 * np.pi / np.linalg.eigvals(seir).imag.max() / 365
    assert found == pytest.approx(period(R0, G), rel=0.01)


def test_the_bowl_slopes_as_stated():
    s_star, i_star = 1 / R0, MU * G * (1 - 1 / R0)
    for s, i in [(0.01, 0.002), (0.3, 1e-6)]:
        ds, dlog_i, _ = rates([s, np.log(i)], 0, R0 / G, MU)
        slope = (1 - s_star / s) * ds + (i - i_star) * dlog_i
        assert slope == pytest.approx(-MU * (s - s_star) ** 2 / (s * s_star))


def test_the_rubella_survey(chapter, says):
    survey = sirlib.load_data("rubella_survey")

    def force(young, old):
        """The root of the log-likelihood's derivative."""
        rows = survey.loc[young:old]
        a = rows.index.to_numpy()
        return brentq(
            lambda f: a @ (rows.positive / np.expm1(f * a) - rows.negative), 0.01, 1
        )

    best = force(1, 45)
    assert chapter.fit_force(survey) == pytest.approx(best, abs=1e-4)
    parts = [1 + 75 * force(*ages) for ages in [(1, 5), (1, 15), (15, 45)]]
    miss = survey.positive / survey.sum(axis=1) + np.expm1(-survey.index / 9.5)
    assert (miss.loc[2:5] < 0).all()
    assert (miss.loc[8:15] > 0).all()
    says(
        f"tested {survey.sum().sum():,} people",
        rf"$\lambda = {best:.3f}$ a year and $A = {1 / best:.1f}$",
        f"$R_0$ is {1 + 75 * best:.1f}",
        f"between {min(parts):.1f} and {max(parts):.1f}",
        f"which is {75 * best:.1f}, or as little as {min(parts) - 1:.1f}",
        f"Between {np.floor(min(parts) - 1):.0f} and {np.ceil(max(parts)):.0f}",
    )


def test_the_calendar(chapter):
    assert [len(list(days)) for _, days in groupby(chapter.term)] == SPELLS
    assert chapter.term.sum() == 277


@pytest.mark.parametrize(
    ("births", "jolted", "cycle"),
    [(22, 0, 1), (15, 0, 2), (10, 0, 1), (19.5, 0, 1), (19.5, 1, 2), (9, 1, 3)],
)
def test_the_daily_steps_settle_where_the_equations_do(chapter, births, jolted, cycle):
    mu = births / 1000
    start = [1, 1.2][jolted] / R0, mu / 365 * G * (1 - 1 / R0)
    totals = forced_years(*start, [mu] * 90)[-12:] / mu
    ours = chapter.settled[:, jolted, 2, 2, chapter.BIRTHS.index(births)]
    assert sorted(ours) == pytest.approx(sorted(totals), abs=0.03)
    repeats = [np.allclose(totals[n:], totals[:-n], atol=0.01) for n in (1, 2, 3)]
    assert repeats.index(True) + 1 == cycle


def test_the_windows(chapter, says):
    windows = {
        (r0, cut): [float(end) for end in chapter.window(r0, cut).split(" to ")]
        for r0, cut in product(chapter.R0S, chapter.CUTS[1:])
    }
    suit = [high for low, high in windows.values() if low < 15.1 < high < 21.8]
    assert len(suit) == 5
    assert chapter.settled.max() < 4.8  # the top of the diagram
    assert sum(high + 0.5 > 21.8 for high in suit) == 1
    for cut in chapter.CUTS[1:]:
        assert 15.1 < windows[17, cut][0] < 21.8 < windows[17, cut][1]
    says(
        f"window ends at {windows[25, 0.4][1]}",
        f"the swing is {swing(chapter.settled[:, 0, 2, 2, 14]):.2f}",
    )


def test_the_other_cities(says):
    cities, others = TOWNS.iloc[:8], TOWNS.iloc[8:]
    births = np.concatenate([cities.early_birth_rate, cities.birth_rate])
    swings = np.concatenate([cities.early_swing, cities.swing])
    many = births > 19.5
    assert many.sum() == 5
    assert swings[many].max() < 0.4
    assert np.flatnonzero(~many & (swings <= 0.5)).tolist() == [0]  # early London
    rates = cities.early_birth_rate
    assert rates["London"] == pytest.approx(rates["Leeds"], abs=0.3)
    early = PEOPLE.loc[1945:1949].sum()
    assert rates["London"] == round(1000 * early.births / early.population, 1)
    median = others.groupby(others.early_birth_rate > 19.5).early_swing.median()
    low, high = sorted(others.swing[others.birth_rate > 19.5])
    says(
        f"their swings were {low:.2f} and {high:.2f}",
        f"swing was {cities.early_swing['London']:.2f} in",
        f"the {len(others)} other towns",
        f"was {median[True]:.2f} where births were above 19.5, and {median[False]:.2f}",
    )


def test_the_replay(chapter, says):
    infected = LONDON["1944-10"].iloc[0] / 0.44 / 28 * G / PEOPLE.population[1944]
    for boom, start in [(1, 1.02), (0, 1.04)]:
        births = RATE.loc[1945:] if boom else [RATE.mean()] * 20
        totals = forced_years(start / R0, infected, births)
        totals *= PEOPLE.population.loc[1945:].to_numpy()
        at = boom, chapter.STARTS.index(start), 2, 1
        early, late = chapter.early[at], chapter.late[at]
        expected = [swing(totals[:5]), swing(totals[6:])]
        assert [early, late] == pytest.approx(expected, abs=0.05)
        assert (totals[6::2] > totals[7::2]).all()
        says(f"{early:.2f} and then {late:.2f}")
    counts = [
        ((chapter.early < even) & (chapter.late > uneven)).sum(axis=(1, 2, 3))
        for even, uneven in product([0.15, 0.25, 0.35], [0.4, 0.5, 0.6])
    ]
    ratios = [real / constant for constant, real, _ in counts]
    says(
        f"{counts[4][1]} of our {chapter.early[0].size} trials, against {counts[4][0]}",
        f"between {min(ratios):.1f} and {max(ratios):.1f}",
        f"only {counts[4][2]} trials succeed",
    )
    assert chapter.replay[:, :, :, 2, 1].max() < 70_000  # the top of the figure


def test_a_later_start_keeps_the_boom_ahead_and_a_delay_does_not(chapter):
    later = chapter.replay_from(1945, chapter.story_rates)
    constant, real, _ = chapter.like_london(later)
    assert 1.4 < real / constant < 2.7
    delayed = np.array([RATE.shift(years).bfill() for years in range(2, 6)])
    found = chapter.like_london(chapter.replay_from(1944, delayed))
    assert found.max() < chapter.like_london(chapter.replay)[0]


def test_chance_alone_does_not_give_londons_swing(chapter):
    assert chapter.london_swings[0].max() < 0.72 / 2
    assert np.median(chapter.london_swings[0.4]) == pytest.approx(0.72, abs=0.1)


def test_the_critical_size_of_real_towns(chapter, says):
    ends = {}
    for weeks in (2, 3, 4):
        gaps = TOWNS[f"gaps_{weeks}"] / YEARS
        lines = np.arange(105_000, 1e6, 25)
        wrong = np.not_equal(
            TOWNS.population.to_numpy() < lines[:, None], gaps.to_numpy() > 0.5
        ).sum(axis=1)
        ends[weeks] = lines[wrong == wrong.min()][[0, -1]]
        found = chapter.critical_size(TOWNS.population, gaps)
        assert found == pytest.approx(ends[weeks], abs=25)
    gaps = TOWNS.gaps_3 / YEARS
    says(
        f"the {len(TOWNS)} towns",
        "between {:,.0f} and {:,.0f}, which".format(*ends[3].round(-4)),
        f"above {round(ends[2][0], -4):,.0f}",
        f"as low as {round(ends[4][0], -4):,.0f}",
        f"has {gaps[TOWNS.population.between(2e5, 2.5e5)].median():.2f} gaps",
        f"has {gaps[TOWNS.population.between(2.5e5, 3e5)].median():.2f}.",
    )


def test_the_random_towns(chapter):
    for size in range(len(chapter.SIZES)):
        empty = chapter.reports[:, 2, size, 0] == 0
        runs = sum(zero and len(list(run)) >= 3 for zero, run in groupby(empty))
        assert chapter.simulated_gaps[2, size, 0] == pytest.approx(runs / YEARS)
    # In a large town, the cases must come to the births that the equations ration.
    daily = chapter.weekly[:, :, -1].mean() / 7
    assert daily == pytest.approx(MU * 1e6 * (1 - 1 / R0), rel=0.03)
    gaps = chapter.simulated_gaps.mean(axis=-1)
    assert 0.5 < gaps[2, 1] < 1.1
    assert chapter.absent[2, 1].mean() == pytest.approx(0.1, abs=0.04)
    assert gaps[2, -2:].max() < 0.15
    three, six, twelve, many = (
        chapter.critical_size(chapter.sizes[0].ravel(), each.ravel())
        for each in chapter.simulated_gaps
    )
    assert three[0] >= 250_000
    assert all(150_000 <= end <= 400_000 for end in (*six, *twelve))
    assert many[1] <= 100_000
    small = TOWNS[TOWNS.population < 200_000]
    for model in gaps:
        expected = np.interp(small.population, chapter.SIZES, model)
        assert (small.gaps_3 / YEARS > expected).mean() > 0.5


def test_londons_trough(chapter, says):
    cases = chapter.last_years[:, 2, chapter.BIRTHS.index(16)]
    says(f"about {round(N * G * cases.min(), -2):.0f} patients in London")


def test_the_honeymoon(chapter, says):
    def programme(v, r0=R0):
        start = [1 / r0, np.log(MU * G * (1 - 1 / r0)), 0]
        days = np.arange(20 * 365)
        return odeint(rates, start, days, (r0 / G, MU, v), rtol=1e-10, atol=1e-12)

    soon, late = (
        find_peaks(np.diff(programme(0.8, r0)[:, 2]), prominence=1 / N)[0][0] / 365
        for r0 in (33, 17)
    )
    says(f"in year {soon:.1f}, and with 17 in year {late:.1f}")

    run = programme(0.8)
    cases = N * np.diff(run[:, 2])
    peak = find_peaks(cases)[0][0]
    at = chapter.SHARES.index(0.8)
    assert chapter.stock[:, at] == pytest.approx(N * run[:, 0], rel=2e-3)
    assert cases.min() < 1
    assert N * np.exp(programme(0.85)[:, 1].min()) < 1 < N * np.exp(run[:, 1].min())
    says(
        f"from {cases[0]:.0f} a day",
        f"equilibrium of {MU * N * (0.2 - 1 / R0):.0f}",
        f"In year {peak / 365:.1f} an epidemic peaks at {cases[peak]:.0f}",
        f"that is {1 - 1 / 17:.0%} to {1 - 1 / 33:.0%}",
        f"become {25 / (1 - 0.55 * 0.73) ** 0.5:.0f}",
        f"would give {25 / 0.45**0.5:.0f}",
    )


def test_older_patients(says):
    def cases(v, r0):
        force, ages = (r0 * (1 - v) - 1) / 75, np.arange(15.005, 45, 0.01)
        return (1 - v) * np.sum(force * np.exp(-force * ages))

    def worst(r0):
        return max(cases(v, r0) for v in np.arange(0, 0.8, 0.01)) / cases(0, r0) - 1

    even = brentq(lambda v: cases(v, 8.8) - cases(0, 8.8), 0.3, 0.8)
    assert 0 < worst(7) < 0.01
    says(
        f"from {75 / 7.8:.1f} years to {75 / (8.8 * 0.7 - 1):.1f}",
        f"these cases by {cases(0.3, 8.8) / cases(0, 8.8) - 1:.0%}",
        f"passes {even:.0%}, and vanish at {1 - 1 / 8.8:.0%}",
        f"and {worst(10):.0%} if",
        f"has a {cases(0.7, 8.8) / 0.3 / 100:.0%} chance",
        f"against {cases(0, 8.8) / 100:.0%} with no programme",
    )
