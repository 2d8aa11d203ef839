"""Columns of repeated values, stored as small whole numbers, and grouping and sorting by them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

import numpy as np

_SORTED_AT_ONCE = 100_000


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


class NumberLabels(Labels):
    """Labels for numbers. ``values`` has their bits, so that NaN and -0.0 each have one code.

    >>> labels = NumberLabels()
    >>> codes = labels.encode([2.5, None, 2.5, -0.0])
    >>> labels.array[codes].tolist(), len(labels.values)
    ([2.5, nan, 2.5, -0.0], 3)
    """

    def encode(self, values: Collection[Any]) -> np.ndarray:
        """The code of each number. None stands for NaN."""
        bits, places = np.unique(np.asarray(values, float).view(np.int64), return_inverse=True)
        return super().encode(bits.tolist())[places]

    @property
    def array(self) -> np.ndarray:
        """The numbers by code."""
        if self._array is None:
            self._array = np.array(self.values, np.int64).view(float)
        return self._array


def sorted_rows(ranks: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """The rows by rank, then by number, with NaN as 0. Ties keep their order.

    A long table is sorted one range of numbers at a time, which takes little working memory.

    >>> sorted_rows(np.array([1, 0, 0, 0]), np.array([-5, 2, np.nan, 0])).tolist()
    [2, 3, 1, 0]
    """

    def keys(rows: slice | np.ndarray) -> np.ndarray:
        return np.where(np.isnan(own := numbers[rows]), 0, own)

    size, step = len(ranks), _SORTED_AT_ONCE
    # A sample of the numbers gives up to 32 ranges. With 8 ranks, a part's number fits one byte.
    cuts = np.sort(keys(slice(None, None, 100)))[:: max(step, size // 30) // 100][1:32]
    parts = ranks.astype(np.uint8) * np.uint8(32)
    for rows in (slice(at, at + step) for at in range(0, size, step)):
        parts[rows] += np.searchsorted(cuts, keys(rows)).astype(np.uint8)
    order, done = np.empty(size, np.int32), 0
    for part in np.sort(parts[first_rows(parts)]):
        found = np.flatnonzero(parts == part)
        order[done : done + len(found)] = found[np.argsort(keys(found), kind="stable")]
        done += len(found)
    return order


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
