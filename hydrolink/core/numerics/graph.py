"""Connectivity of a network given as arrays of end-node numbers."""

from __future__ import annotations

from typing import Any

import numpy as np


def components(count: int, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """For each of ``count`` nodes, the lowest node number in its connected part.

    >>> components(4, np.array([3]), np.array([1])).tolist()
    [0, 1, 2, 1]
    """
    label = np.arange(count)
    while (apart := label[starts] != label[ends]).any():
        starts, ends = starts[apart], ends[apart]
        first, second = label[starts], label[ends]
        np.minimum.at(label, np.maximum(first, second), np.minimum(first, second))
        while ((root := label[label]) != label).any():
            label = root
    return label


def joined_to(marked: np.ndarray, label: np.ndarray) -> np.ndarray:
    """Which nodes share a part with a marked node, given the labels from :func:`components`.

    >>> joined_to(np.array([False, False, False, True]), np.array([0, 1, 2, 1])).tolist()
    [False, True, False, True]
    """
    reached = np.zeros(len(label), dtype=bool)
    reached[label[marked]] = True
    return reached[label]


def shortest_path_tree(
    count: int, starts: np.ndarray, ends: np.ndarray, lengths: np.ndarray, sources: np.ndarray
) -> np.ndarray:
    """For each node, the link that starts its shortest path to a source; -1 if there is none.

    Links are walked in either direction. They may be parallel, or have no length.

    >>> links = np.array([0, 0, 2]), np.array([1, 1, 1]), np.array([5.0, 3.0, 0.0])
    >>> shortest_path_tree(4, *links, sources=np.array([0])).tolist()
    [-1, 1, 2, -1]
    """
    from scipy.sparse import csgraph

    graph, pairs, links = _graph(count, starts, ends, lengths)
    _, onward, _ = csgraph.dijkstra(
        graph, directed=False, indices=sources, return_predecessors=True, min_only=True
    )
    nodes = np.flatnonzero(onward >= 0)
    low, high = np.sort([nodes, onward[nodes]], axis=0)
    tree = np.full(count, -1)
    tree[nodes] = links[np.searchsorted(pairs, low * count + high)]
    return tree


def distances(
    count: int, starts: np.ndarray, ends: np.ndarray, lengths: np.ndarray, sources: np.ndarray
) -> np.ndarray:
    """For each source, the length of the shortest path to each node; infinite if there is none.

    >>> links = np.array([0, 0, 2]), np.array([1, 1, 1]), np.array([5.0, 3.0, 0.0])
    >>> distances(4, *links, sources=np.array([0])).tolist()
    [[0.0, 3.0, 3.0, inf]]
    """
    from scipy.sparse import csgraph

    graph = _graph(count, starts, ends, lengths)[0]
    return np.asarray(csgraph.dijkstra(graph, directed=False, indices=sources))


def _graph(
    count: int, starts: np.ndarray, ends: np.ndarray, lengths: np.ndarray
) -> tuple[Any, np.ndarray, np.ndarray]:
    """A matrix of the shortest link between each two nodes; a code for each pair, and its link."""
    from scipy.sparse import csr_matrix

    low, high = np.sort([starts, ends], axis=0).astype(np.int64)
    by_length = np.argsort(lengths, kind="stable")
    pairs, first = np.unique((low * count + high)[by_length], return_index=True)
    links = by_length[first]
    return csr_matrix((lengths[links], (low[links], high[links])), (count, count)), pairs, links
