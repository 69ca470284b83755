"""Walks along bonds, against SciPy's shortest paths and plain enumeration."""

from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from openmm_dreiding.core import bond_graph
from openmm_dreiding.forces._bonded_pairs import DISTANT, scaled_pairs

COUNT = 12


@pytest.fixture(params=range(0, 22, 3))
def bonds(request):
    """From none to many, with rings and with some bonds given twice."""
    random = np.random.default_rng(request.param)
    rows = [random.choice(COUNT, 2, replace=False) for _ in range(request.param)]
    return np.array(rows, np.int64).reshape(-1, 2)


def distances(bonds):
    matrix = np.zeros((COUNT, COUNT))
    matrix[tuple(bonds.T)] = 1
    return shortest_path(matrix, directed=False, unweighted=True)


def test_scaled_pairs_are_near_or_in_one_group(bonds):
    apart, groups = distances(bonds), "abcabddeafgc"
    expected = [
        (i, j, min(apart[i, j] - 1, DISTANT), groups[i] == groups[j])
        for i, j in combinations(range(COUNT), 2)
        if apart[i, j] <= DISTANT or groups[i] == groups[j]
    ]
    assert list(scaled_pairs(COUNT, bonds, groups)) == expected


def test_molecules_and_their_trees(bonds):
    apart, labels = distances(bonds), bond_graph.molecule_labels(COUNT, bonds)
    assert ((labels[:, None] == labels) == np.isfinite(apart)).all()
    parents, roots = bond_graph.spanning_forest(COUNT, bonds), np.isfinite(apart).argmax(axis=1)
    for atom, (parent, root) in enumerate(zip(parents, roots, strict=True)):
        assert apart[atom, parent] == (atom != root)
        assert apart[root, parent] == max(apart[root, atom] - 1, 0)


def test_chains(bonds):
    bonded = distances(bonds) == 1
    expected = [
        (a, b, c, d)
        for a, b, c, d in permutations(range(COUNT), 4)
        if a < d and bonded[a, b] and bonded[b, c] and bonded[c, d]
    ]
    assert bond_graph.chains(bond_graph.neighbor_lists(COUNT, bonds), 4, range(COUNT)) == expected


@pytest.mark.parametrize("largest", [3, 5])
def test_rings(bonds, largest):
    neighbors = bond_graph.neighbor_lists(COUNT, bonds)
    for bond in np.sort(bonds):
        around = distances(bonds[(np.sort(bonds) != bond).any(axis=1)])[tuple(bond)]
        assert bond_graph.in_ring(neighbors, *bond, largest) == (around < largest)
