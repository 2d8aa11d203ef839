"""Columns of repeated texts, stored as small whole numbers."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

import numpy as np


class Labels:
    """Gives each distinct text a code, which never changes."""

    def __init__(self, values: Iterable[Any] = ()) -> None:
        self.values = list(values)
        self._codes = dict(zip(self.values, itertools.count()))
        self._array: np.ndarray | None = None

    def encode(self, values: Collection[Any]) -> np.ndarray:
        """The code of each value, in the smallest type of integer that holds every code."""
        codes = self._codes
        if new := list(itertools.filterfalse(codes.__contains__, dict.fromkeys(values))):
            codes.update(zip(new, itertools.count(len(codes))))
            self.values += new
            self._array = None
        kind = np.min_scalar_type(len(codes))
        return np.fromiter(map(codes.__getitem__, values), kind, len(values))

    @property
    def array(self) -> np.ndarray:
        """The values by code."""
        if self._array is None:
            self._array = np.fromiter(self.values, object, len(self.values))
        return self._array

    def matching(
        self, wanted: str | Collection[str] | Callable[[Any], object], among: np.ndarray
    ) -> np.ndarray:
        """For each code, whether its value is wanted. A function sees only codes ``among``."""
        found = np.zeros(len(self.values), dtype=bool)
        if callable(wanted):
            found[among] = True
            found[found] = [bool(wanted(value)) for value in self.array[found]]
        else:
            names = [wanted] if isinstance(wanted, str) else wanted
            found[[self._codes[name] for name in names if name in self._codes]] = True
        return found


def first_rows(keys: np.ndarray) -> np.ndarray:
    """The row at which each distinct key first appears, in order.

    >>> first_rows(np.array([7, 2, 7, 5])).tolist()
    [0, 1, 3]
    """
    if not len(keys) or (size := int(keys.max()) + 1) > 8 * len(keys):
        return np.sort(np.unique(keys, return_index=True)[1])
    first = np.full(size, len(keys), dtype=np.int32)
    np.minimum.at(first, keys, np.arange(len(keys), dtype=np.int32))
    return np.sort(first[first < len(keys)])


def group_rows(keys: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each distinct key with its rows, in order of first appearance.

    >>> [(key, rows.tolist()) for key, rows in group_rows(np.array([7, 2, 7]))]
    [(7, [0, 2]), (2, [1])]
    """
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    groups = np.split(order, np.flatnonzero(ordered[1:] != ordered[:-1]) + 1) if len(keys) else []
    for rows in sorted(groups, key=lambda rows: int(rows[0])):
        yield int(keys[rows[0]]), rows
