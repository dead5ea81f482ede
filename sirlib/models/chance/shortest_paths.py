"""An outbreak on a fixed network, solved as a shortest-path problem.

Draw in advance how long each node would stay infectious, and how long each edge
would take to pass the infection on. Drop the edges that would come too late.
Each node is then infected after the shortest total delay from a first case.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from sirlib.arguments import Floats
from sirlib.models.result import Counts

# Small runs are solved together, up to this many nodes and edges. A large graph's
# delays are drawn for this many nodes at a time, which takes far less memory.
BATCH = 2**16


def spread(
    edges: sparse.csr_array,
    infection: Floats,
    period: Floats,
    start: int,
    end: int,
    rng: np.random.Generator,
) -> tuple[Counts, Counts, Floats, Counts]:
    """The run, node, time and source of each infection from ``start`` to ``end``.

    Exponential delays have no memory, so each stretch of days draws its own. The
    runs are laid side by side as separate parts of one graph, so several can come
    at once only if the graph is smaller than a batch.
    """
    N = infection.shape[1]
    # How long each node can be infectious within the stretch, if it is infected.
    window = np.clip(np.minimum(infection - start, 0) + period, 0, end - start)
    if N <= BATCH:
        paths = _delays(edges, window, rng)
    else:
        blocks = [slice(first, first + BATCH) for first in range(0, N, BATCH)]
        paths = sparse.vstack(
            [_delays(edges[rows], window[:, rows], rng) for rows in blocks]
        )

    before = (infection <= start).ravel()
    ill = np.flatnonzero(before & (window.ravel() > 0))
    delay, source, _ = dijkstra(
        paths, indices=ill, min_only=True, limit=end - start, return_predecessors=True
    )
    new = np.flatnonzero(np.isfinite(delay) & ~before)
    # Rounding must not move an infection back to the very start of the stretch.
    when = np.maximum(start + delay[new], np.nextafter(start, end))
    return new // N, new % N, when, source[new] % N


def _delays(
    edges: sparse.csr_array, window: Floats, rng: np.random.Generator
) -> sparse.csr_array:
    """The delays that fall within ``window[run, row]``, for some rows of a graph."""
    runs, N = len(window), edges.shape[1]
    # An edge's delay is a draw divided by its rate. Keep it if it is in the window.
    longest_draw = np.repeat(window, np.diff(edges.indptr), axis=1)
    longest_draw *= edges.data
    draws = rng.standard_exponential(longest_draw.shape)
    kept = np.flatnonzero(draws < longest_draw)  # each is run * edges.nnz + edge
    run: Counts | int
    if runs > 1 and kept.size:
        run, edge = np.divmod(kept, edges.nnz)
    else:  # the same, without millions of divisions for one large graph
        run, edge = 0, kept
    delays = draws.ravel()[kept] / edges.data[edge]

    # A sparse matrix lists each row's targets, and where each row's list begins.
    firsts = np.arange(runs)[:, None] * edges.nnz + edges.indptr[:-1]
    pointers = np.append(np.searchsorted(kept, firsts), kept.size).astype(np.int32)
    targets = (edges.indices[edge] + run * N).astype(np.int32)
    return sparse.csr_array((delays, targets, pointers), shape=(window.size, runs * N))
