import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from gridagora.experiments.reports.network_layout import feeder_layout, mesh_layout


def test_the_longest_branch_of_a_feeder_runs_straight():
    tree = nx.empty_graph(6)
    tree.add_edges_from([(0, 1), (1, 2), (1, 3), (3, 4), (0, 5)])
    assert feeder_layout(tree).tolist() == [[0, 0], [1, 0], [2, -1], [2, 0], [3, 0], [1, -2]]


@pytest.mark.parametrize("tree", [nx.empty_graph(1), nx.path_graph(3000), nx.star_graph(50)])
def test_every_bus_of_a_feeder_has_its_own_place(tree):
    assert len(np.unique(feeder_layout(tree), axis=0)) == len(tree)


def test_buses_with_the_same_neighbours_are_drawn_apart():
    places = mesh_layout(nx.complete_bipartite_graph(2, 5))
    assert pdist(places).min() > 0.3


@pytest.mark.parametrize("side", [2, 11, pytest.param(37, marks=pytest.mark.slow), 60])
def test_neighbours_in_a_mesh_are_close(side):
    mesh = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    places, (start, end) = mesh_layout(mesh), np.array(mesh.edges).T
    longest_line = np.linalg.norm(places[start] - places[end], axis=1).max()
    assert longest_line < 2 * np.ptp(places) / side
