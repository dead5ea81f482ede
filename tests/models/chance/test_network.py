import itertools
import pickle

import EoN
import networkx as nx
import numpy as np
import pytest
from scipy import sparse, stats
from scipy.linalg import expm

from sirlib.models.chance.network import network_sir
from sirlib.models.chance.shortest_paths import BATCH
from sirlib.models.chance.stochastic import stochastic_sir
from sirlib.models.result import Result

CLUB = nx.karate_club_graph()
USUAL = {"transmission": 0.05, "gamma": 0.2, "days": 20, "rng": 1}


def run(graph=CLUB, **changes):
    first = {} if "infected_nodes" in changes else {"infected": 2}
    return network_sir(graph, **{**USUAL, **first, **changes})


def alike(a, b):
    return stats.ks_2samp(a, b, method="asymp").pvalue > 0.001


def master_equation(daily_rates, gamma):
    """The chance of each state of three nodes (0 S, 1 I, 2 R), starting from ISS."""
    p = np.eye(27)[9]
    for rates in daily_rates:
        Q = np.zeros((27, 27))
        for k, state in enumerate(itertools.product(range(3), repeat=3)):
            force = (np.array(state) == 1) @ rates
            for node in np.flatnonzero(np.array(state) < 2):
                Q[k, k + 3 ** (2 - node)] = gamma if state[node] else force[node]
        p = p @ expm(Q - np.diag(Q.sum(axis=1)))
    return p


A = np.array([[5, 1, 0], [0, 0, 2], [1, 0, 0]])
B = np.array([[0, 0, 0.5], [1, 0, 0], [0, 3, 0]])


@pytest.mark.parametrize(
    ("graphs", "rates"),
    [
        ([A, A, A, A], [0.4] * 4),
        ([A, B, 0 * A, A], [0.4] * 4),
        ([A, A, A, A], [0.2, 0, 1, 1]),
        ([B, B, A, A], [0.2, 0.6, 0.6, 0.6]),
    ],
)
def test_every_state_follows_the_master_equation(graphs, rates):
    result = run(
        A if all(graph is A for graph in graphs) else graphs.__getitem__,
        transmission=lambda day: rates[int(day)],
        gamma=0.3,
        infected_nodes=[0],
        days=4,
        runs=40_000,
    )
    state = np.isfinite(result.infection_time) * 1 + np.isfinite(result.removal_time)
    seen = np.bincount(state @ [9, 3, 1], minlength=27)
    p = master_equation([r * g for r, g in zip(rates, graphs, strict=True)], 0.3)
    possible = p > 1e-12
    assert stats.chisquare(seen[possible], p[possible] * 40_000).pvalue > 0.001


def test_a_complete_graph_is_the_well_mixed_model():
    shared = {"gamma": 0.2, "infected": 2, "days": 60, "runs": 4000}
    network = run(np.ones((30, 30)), transmission=0.5 / 30, **shared)
    mixed = stochastic_sir(beta=0.5, population=30, rng=2, **shared)
    assert alike(network.R[:, -1], mixed.R[:, -1])
    assert alike(network.I[:, 8], mixed.I[:, 8])


def assert_agrees_with_eon(graph, transmission, runs):
    rng, first, sizes, early = np.random.default_rng(2), [*graph][:3], [], []
    for _ in range(runs):
        t, _, I, R = EoN.fast_SIR(
            graph,
            transmission,
            0.2,
            initial_infecteds=first,
            transmission_weight="weight",
            rng=rng,
        )
        sizes.append(R[-1])
        early.append(I[np.searchsorted(t, 8) - 1])
    ours = run(
        graph, transmission=transmission, infected_nodes=first, days=300, runs=2000
    )
    assert 0.2 < np.mean(sizes) / len(graph) < 0.8
    assert alike(ours.R[:, -1], sizes)
    assert alike(ours.I[:, 8], early)


def test_agrees_with_eon():
    assert_agrees_with_eon(CLUB, 0.03, 1000)


def test_agrees_with_eon_in_a_real_office(agency_files):
    file = agency_files / "network_workplace_edges.csv"
    office = nx.Graph()
    office.add_weighted_edges_from(np.loadtxt(file, delimiter=",", skiprows=1).tolist())
    assert_agrees_with_eon(office, 0.001, 150)


@pytest.mark.parametrize("runs", [None, 1, 700])
@pytest.mark.parametrize("transmission", [0.05, lambda day: 0.1 * (int(day) % 2)])
def test_the_nodes_add_up_to_the_curves(runs, transmission):
    result = run(runs=runs, transmission=transmission)
    assert result.S.shape == ((21,) if runs is None else (runs, 21))
    caught, over = result.infection_time[..., None], result.removal_time[..., None]
    assert np.array_equal(((caught <= result.t) & (result.t < over)).sum(-2), result.I)
    assert np.array_equal((over <= result.t).sum(-2), result.R)
    assert np.all(result.S + result.I + result.R == 34)
    assert np.all(result.I[..., 0] == 2)


def test_an_infector_is_a_neighbour_who_was_infectious_then():
    result = run(runs=700, transmission=lambda day: 0.05 if day < 4 else 0.1)
    caught = result.infection_time
    assert np.array_equal(result.infector >= 0, (caught > 0) & (caught <= 20))
    k, node = np.nonzero(result.infector >= 0)
    source = result.infector[k, node]
    assert nx.to_numpy_array(CLUB)[source, node].all()
    assert np.all(caught[k, source] < caught[k, node])
    assert np.all(caught[k, node] < result.removal_time[k, source])


def test_first_cases_are_drawn_evenly_or_chosen_by_label():
    drawn = (run(runs=2000, days=0).infection_time == 0).sum(axis=0)
    assert stats.chisquare(drawn).pvalue > 0.001
    chain = nx.DiGraph([("a", "b"), ("b", "c"), ("alone", "alone")])
    result = run(chain, infected_nodes=["b"], transmission=50, gamma=0)
    assert result.nodes == ("a", "b", "c", "alone")
    assert np.isfinite(result.infection_time).tolist() == [False, True, True, False]


def test_a_changing_graph_is_matched_by_label():
    first, later = nx.empty_graph("abc"), nx.empty_graph("cab")
    later.add_edge("a", "c", weight=1000)
    result = run(
        lambda day: later if day >= 3 else first, infected_nodes=["a"], gamma=0
    )
    assert np.ceil(result.infection_time).tolist() == [0, np.inf, 4]


def test_a_function_may_edit_and_return_the_same_matrix():
    matrix = sparse.csr_array(np.ones((2, 2)))

    def contacts(day):
        matrix.data[:] = 1000 * (day == 5)
        return matrix

    result = run(contacts, infected_nodes=[0], gamma=0, transmission=1)
    assert 5 < result.infection_time[1] < 6


@pytest.mark.parametrize("N", [BATCH, BATCH + 1, 2 * BATCH + 5])
def test_a_chain_longer_than_a_batch_passes_it_on_link_by_link(N):
    weights = np.linspace(1, 9, N - 1)
    chain = sparse.diags_array(weights, offsets=1)
    runs = run(chain, transmission=5000, gamma=0, infected_nodes=[0], runs=2)
    assert (runs.infector == np.arange(N) - 1).all()
    for times in runs.infection_time:
        waits = np.diff(times) * 5000 * weights
        assert stats.kstest(waits, "expon").pvalue > 0.001


def test_each_node_of_a_large_graph_spreads_only_while_it_is_ill():
    pairs = sparse.diags_array(np.ones(BATCH), offsets=BATCH)
    first = range(0, BATCH, 2)
    for graph, ill in (pairs, first), (pairs.T, [BATCH + i for i in first]):
        one = run(graph, transmission=1, gamma=1, infected_nodes=ill, days=50)
        caught = one.infector >= 0
        assert caught.sum() / len(ill) == pytest.approx(1 / 2, abs=0.01)
        ends = one.removal_time[one.infector[caught]]
        assert (one.infection_time[caught] < ends).all()


def test_zeros():
    assert np.all(run(infected=0).S == 34)
    assert np.all(run(infected_nodes=[]).S == 34)
    assert np.all(run(transmission=0, gamma=0).I == 2)
    assert run(transmission=9, gamma=0).I[-1] == 34
    assert np.all(run(nx.empty_graph(5), runs=3).S == 3)
    stored_zeros = sparse.csr_array(np.ones((5, 5))) * 0
    assert np.all(run(stored_zeros, gamma=0).I == 2)
    for nobody in (nx.Graph(), sparse.csr_array((0, 0))):
        assert run(nobody, infected=0).S.tolist() == [0] * 21


def test_extreme_rates_keep_day_0_as_it_was_given():
    assert run(gamma=1e200).I[:2].tolist() == [2, 0]
    assert run(transmission=1e200).S[:2].tolist() == [32, 0]
    sudden = run(transmission=lambda day: 1e200 * (day > 3), gamma=0)
    assert sudden.S[3:5].tolist() == [32, 0]


def test_a_seed_repeats_the_result():
    same, other = run(rng=np.random.default_rng(1)), run(rng=2)
    assert np.array_equal(run().infection_time, same.infection_time)
    assert not np.array_equal(run().infection_time, other.infection_time)


def test_the_result_is_frozen_and_survives_pickling():
    result = run()
    copy = pickle.loads(pickle.dumps(result))
    assert isinstance(copy, Result)
    assert copy.nodes == result.nodes
    for name in ("I", "infection_time", "removal_time", "infector"):
        assert np.array_equal(getattr(copy, name), getattr(result, name))
        with pytest.raises(ValueError, match="read-only"):
            getattr(copy, name)[0] = 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"infected": 1.5}, "infected must be a whole number"),
        ({"infected": 35}, r"at most the number of nodes \(34\)"),
        ({"infected": None}, "either infected or infected_nodes"),
        ({"infected": 1, "infected_nodes": [0]}, "not both"),
        ({"infected_nodes": 3}, "a list of nodes"),
        ({"infected_nodes": [34]}, "a node, listed once, not 34"),
        ({"infected_nodes": [1, 1]}, "listed once, not 1"),
        ({"infected_nodes": [True, False]}, "not True"),
        ({"infected_nodes": [{1}]}, "a node, listed once"),
        ({"transmission": -1}, "transmission must be a finite number"),
        ({"transmission": 1e200, "graph": A * 1e200}, "transmission times a weight"),
        ({"transmission": lambda day: day}, "within each day"),
        ({"gamma": np.inf}, "gamma must be a finite number"),
        ({"runs": 10**8}, "GB of memory"),
        ({"graph": lambda day: np.eye(3 + day)}, "on day 1 must have the same nodes"),
        ({"graph": lambda day: nx.path_graph([day, "a"])}, "the same nodes"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        run(**changes)


def test_hours_of_work_are_refused():
    everyone, given = np.ones((1000, 1000)), {"gamma": 1, "infected": 1, "days": 100}
    with pytest.raises(ValueError, match="minutes and the limit is 60: reduce runs"):
        network_sir(everyone, transmission=lambda day: day // 1, runs=10**4, **given)


def test_a_removal_rate_next_to_zero_removes_nobody():
    run = network_sir(np.ones((3, 3)), transmission=0, gamma=1e-320, infected=3, days=9)
    assert run.I[-1] == 3
