"""Where to draw the buses of a network that has no coordinates. Places are [bus, (x, y)]."""

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from ...core.arrays import Floats

_PIVOTS = 60
_MOST_BUSES_RELAXED = 3000  # relaxing takes time and memory for every pair of buses
_MOST_ROUNDS = 200
_PAIR_BUDGET = 6e7  # pairs times rounds: about a second


def feeder_layout(tree: nx.Graph) -> Floats:
    """A one-line diagram from bus 0: the longest branch runs straight on, the others hang below."""
    children = dict(nx.bfs_successors(tree, 0))
    reach: dict[int, int] = {}
    for bus in nx.dfs_postorder_nodes(tree, 0):
        reach[bus] = 1 + max((reach[child] for child in children.get(bus, [])), default=0)
    places, row, waiting = np.zeros((len(tree), 2)), 0, [(0, 0)]
    while waiting:
        bus, depth = waiting.pop()
        places[bus] = depth, -row
        branches = sorted(children.get(bus, []), key=lambda child: (reach[child], -child))
        waiting += [(child, depth + 1) for child in branches]
        row += not branches
    return places


def mesh_layout(graph: nx.Graph) -> Floats:
    """Distances on paper follow the number of lines between buses, with the long side across.

    Pivot scaling gives the outline and stress majorisation the detail. networkx's Kamada-Kawai
    layout has the same aim, but is too slow beyond a few hundred buses.
    """
    count = len(graph)
    links = nx.to_scipy_sparse_array(graph, nodelist=range(count), format="csr")
    pivots = np.linspace(0, count - 1, min(count, _PIVOTS)).astype(int)
    squares = shortest_path(links, unweighted=True, indices=pivots).T ** 2
    places = _along_main_axes(squares.mean(axis=1, keepdims=True) - squares)
    if count <= _MOST_BUSES_RELAXED:
        places = _relax(places, shortest_path(links, unweighted=True))
    return _along_main_axes(places)


def _along_main_axes(points: Floats) -> Floats:
    directions, spreads, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return directions[:, :2] * spreads[:2]


def _relax(places: Floats, hops: Floats) -> Floats:
    """Move each bus to the weighted mean of where the others would have it."""
    count = len(places)
    # Buses with the same neighbours start on one spot, and need a nudge to part.
    nudge = np.random.default_rng(0).normal(scale=0.05, size=places.shape)
    places = places * hops.max() / np.ptp(places) + nudge
    np.fill_diagonal(hops, np.inf)
    closeness, weight = 1 / hops, 1 / hops**2
    total_weight = weight.sum(axis=1, keepdims=True)
    for _ in range(min(_MOST_ROUNDS, int(_PAIR_BUDGET / count**2))):
        push = closeness / np.maximum(cdist(places, places), 1e-9)
        away = push.sum(axis=1, keepdims=True) * places - push @ places
        places = (weight @ places + away) / total_weight
    return places
