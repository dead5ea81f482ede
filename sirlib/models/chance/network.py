"""The SIR model on a network of contacts, which may change from day to day."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from sirlib import arguments
from sirlib.arguments import Floats, Rate, Seed
from sirlib.language import say
from sirlib.models.chance.gillespie import MAX_RATE, by_day
from sirlib.models.chance.graphs import Nodes, positions, read_graph
from sirlib.models.chance.progress import progress
from sirlib.models.chance.shortest_paths import BATCH, spread
from sirlib.models.result import Counts, Result, sir_result

_SECONDS_PER_EDGE = 5e-8


@dataclass(frozen=True, eq=False, repr=False)
class NetworkResult(Result):
    """A `Result` that also tells what happened to each node.

    The last axis of the three arrays follows ``nodes``; runs come first. A node is
    infectious on day ``t`` if ``infection_time <= t < removal_time``.

    Attributes
    ----------
    nodes
        The labels of a networkx graph in its own order, or a matrix's row numbers.
    infection_time, removal_time
        In days; infinite if it had not happened by the last day.
    infector
        The position in ``nodes`` of whoever passed the infection on; -1 for the
        first cases and for those never infected.
    """

    nodes: Nodes = field(kw_only=True)
    infection_time: Floats = field(kw_only=True)
    removal_time: Floats = field(kw_only=True)
    infector: Counts = field(kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for array in (self.infection_time, self.removal_time, self.infector):
            array.flags.writeable = False

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        """For pickle and copy: as for a `Result`, with the four fields above too."""
        own = {f.name: getattr(self, f.name) for f in fields(self) if f.kw_only}
        _, shared = super().__reduce__()
        return partial(NetworkResult, **own), shared


def network_sir(
    graph: Any,
    *,
    transmission: Rate,
    gamma: float,
    infected: int | None = None,
    infected_nodes: Iterable[Hashable] | None = None,
    days: int,
    runs: int | None = None,
    rng: Seed = None,
) -> NetworkResult:
    """SIR on a network of contacts, simulated exactly in continuous time.

    While node ``i`` is infectious::

        it infects a susceptible j   at the rate transmission * weight[i, j]
        it is removed                at the rate gamma

    Parameters
    ----------
    graph
        An adjacency matrix (scipy sparse in any format, or a numpy array) or a
        networkx graph, whose edges weigh 1 unless they have a ``"weight"``. Row
        ``i`` holds those whom ``i`` can infect, so a directed edge transmits one
        way. Parallel edges add up; self-loops and weights of 0 do nothing. The
        graph is never modified.

        For contacts that change, give a function: ``graph(n)`` holds from day
        ``n`` to day ``n + 1`` in every run, and always has the same nodes. Each
        day that brings a change costs about as much as a whole run without any.
    transmission
        The rate per day along an edge of weight 1, or a function of the day that
        changes only at whole days, as in `stochastic_sir`.
    gamma
        Removals per infected person per day.
    infected
        The number infected on day 0, drawn at random for each run.
    infected_nodes
        In place of ``infected``: their labels, or their row numbers in a matrix.
    days
        The last day of the run.
    runs
        The number of independent runs. If left out, there is one, and the arrays
        have no axis for runs. A job that could take more than an hour is refused.
    rng
        A seed or a ``numpy.random.Generator``.

    Examples
    --------
    Nobody recovers, but the third person has no contacts:

    >>> pair = np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    >>> run = network_sir(
    ...     pair, transmission=1, gamma=0, infected_nodes=[0], days=50, rng=1
    ... )
    >>> int(run.I[-1]), run.infector.tolist(), float(run.infection_time[2])
    (2, [-1, 0, -1], inf)
    """
    days = arguments.day_count(days)
    rates = by_day("transmission", transmission, days)
    gamma = arguments.single("gamma", arguments.non_negative("gamma", gamma))
    copies = arguments.run_count(runs)
    random = arguments.generator(rng)
    weights, nodes = read_graph("graph", graph(0) if callable(graph) else graph)
    N = len(nodes)
    # Memory in 8-byte numbers: for the graph, and for each run's nodes and curves.
    needed = 5 * weights.nnz + 10 * N + copies * (5 * N + 7 * (days + 1))
    arguments.fits_in_memory("runs, days or the size of the graph", needed)
    spells = 1 + np.count_nonzero(np.diff(rates))
    seconds = _SECONDS_PER_EDGE * weights.nnz * copies * spells
    arguments.fits_in_time("runs, the size of the graph or its changes", seconds)

    infection = np.full((copies, N), np.inf)
    if (infected is None) == (infected_nodes is None):
        raise ValueError("give either infected or infected_nodes, and not both")
    if infected_nodes is not None:
        infection[:, positions("infected_nodes", infected_nodes, nodes)] = 0
    else:
        infected = arguments.count("infected", infected)
        arguments.at_most("infected", float(infected), "the number of nodes", N)
        for times in infection:
            times[random.choice(N, infected, replace=False)] = 0
    with np.errstate(divide="ignore", over="ignore"):  # endless if gamma is 0 or -0.0
        period = random.standard_exponential((copies, N)) / abs(gamma)
    infector = np.full((copies, N), -1, dtype=np.int32)

    with progress(say("Simulating")) as report:
        for start, end, edges in _spells(graph, weights, nodes, rates):
            ill = (infection <= start) & (infection + period > start)
            going = np.flatnonzero(ill.any(axis=1))
            if not going.size:
                break
            size = max(1, BATCH // (N + edges.nnz))
            for done in range(0, going.size, size):
                rows = going[done : done + size]
                run, node, when, source = spread(
                    edges, infection[rows], period[rows], start, end, random
                )
                infection[rows[run], node] = when
                infector[rows[run], node] = source
                share = (done + rows.size) / going.size
                report((start + (end - start) * share) / days)

    removal = np.add(infection, period, out=period)  # in the memory of period
    removal[removal > days] = np.inf
    T, R = _so_far(infection, days), _so_far(removal, days)
    if runs is None:
        T, R = T[0], R[0]
        infection, removal, infector = infection[0], removal[0], infector[0]
    curves = sir_result(np.arange(days + 1), N - T, T - R, R)
    return NetworkResult(
        curves.t,
        curves.compartments,
        curves.flows,
        nodes=nodes,
        infection_time=infection,
        removal_time=removal,
        infector=infector,
    )


def _spells(
    graph: Any, weights: sparse.csr_array, nodes: Nodes, rates: Floats
) -> Iterator[tuple[int, int, sparse.csr_array]]:
    """Each stretch of days in which nothing changes, with its edges' rates."""
    if not rates.size:
        return
    start, edges = 0, _scaled(weights, rates[0])
    for day in range(1, rates.size):
        if callable(graph):
            weights, _ = read_graph(f"graph on day {day}", graph(day), nodes)
        elif rates[day] == rates[day - 1]:
            continue
        today = _scaled(weights, rates[day])
        if (today != edges).nnz > 0:
            yield start, day, edges
            start, edges = day, today
    yield start, rates.size, edges


def _scaled(weights: sparse.csr_array, rate: float) -> sparse.csr_array:
    largest = float(rate) * float(weights.data.max(initial=0))
    arguments.at_most("transmission times a weight", largest, "the limit", MAX_RATE)
    return rate * weights


def _so_far(times: Floats, days: int) -> Counts:
    """For each run, how many of its times have come by each day."""
    slots = np.ceil(np.minimum(times, days + 1)).astype(np.int64)
    # Each run gets its own range of slots, so that one count serves them all.
    slots += (days + 2) * np.arange(len(times))[:, None]
    counts = np.bincount(slots.ravel(), minlength=len(times) * (days + 2))
    return counts.reshape(len(times), -1)[:, :-1].cumsum(axis=1)
