"""Findings kept in columns, so that those of a large network are checked and sorted quickly.

The columns are the fields of ``Finding``, and ``cause_id``, which is blank until a study's
causes are found. Only columns have it: a ``Finding`` that is read and added again has none.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, MutableSequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from hydrolink.core.findings import Finding, Status, count
from hydrolink.core.labels import Labels, NumberLabels, first_rows, group_rows, sorted_rows
from hydrolink.core.offloading import return_free_memory

if TYPE_CHECKING:
    import pandas as pd

FIELDS = (*Finding._fields, "cause_id")

NUMBERS = tuple(name for name, kind in Finding.__annotations__.items() if "float" in str(kind))
"""The fields that are read as numbers, with NaN for None."""

_UNCODED = ("value", "margin")
"""The fields that are stored as they are. The others repeat, and are stored as codes."""

STATUSES = tuple(Status)
"""The statuses by rank."""

_BATCH = 4096
_MANY = 200_000

Columns = dict[str, np.ndarray]


class Findings(MutableSequence[Finding]):
    """A list of findings that is stored by column. A ``Finding`` is made only when it is read.

    A slice, a mask or an array of row numbers selects findings without copying their columns.
    Changing a selection leaves its source as it was, and the reverse.

    >>> low = Finding("night", "pressure", "", "junction", "J1", Status.FAIL, margin=-2.0)
    >>> findings = Findings([low._replace(element_id="J2", status=Status.PASS), low])
    >>> findings.where(status=Status.FAIL) == [low], findings.worst_first().distinct("element_id")
    (True, ['J1', 'J2'])
    """

    def __init__(self, findings: Iterable[Finding] = ()) -> None:
        self._labels: dict[str, Labels] = defaultdict(Labels, status=Labels(STATUSES))
        self._labels.update(limit=NumberLabels(), time_s=NumberLabels())
        self._blocks: list[Columns] = []
        self._rows: np.ndarray | None = None  # Of a selection: its rows in the one block.
        self._tail: list[Finding] = []  # Appended singly, and not yet in a block.
        self._shared: set[str] = set()  # The columns that a selection reads too.
        self._order: np.ndarray | None = None
        self.extend(findings)

    def add_columns(self, size: int, **fields: Any) -> None:
        """Append ``size`` findings. Each field is given as for :meth:`assign`."""
        self._own()
        given = Finding._field_defaults | {"cause_id": ""} | fields
        self._blocks.append({n: np.full(size, self._encoded(n, given[n])) for n in FIELDS})

    def assign(self, rows: np.ndarray | int, **fields: Any) -> None:
        """Change some rows. A field is one value for all of them, or a list or array with each.

        An array of integers gives the statuses by rank.
        """
        self._own()
        columns = self._columns()
        for name, values in fields.items():
            stored = self._encoded(name, values)
            kind = np.promote_types(columns[name].dtype, stored.dtype)
            columns[name] = columns[name].astype(kind, copy=name in self._shared)
            self._shared.discard(name)
            columns[name][rows] = stored

    def codes(self, name: str) -> np.ndarray:
        """A field, only to be read: numbers, or positions in :meth:`labels`."""
        return self.column(name) if name in NUMBERS and name not in _UNCODED else self._stored(name)

    def labels(self, name: str) -> list[Any]:
        """What the codes of a field stand for. Some may not be in use."""
        self._columns()
        return self._labels[name].values

    def column(self, name: str) -> np.ndarray:
        """A field of every finding: floats, with NaN for None, or objects."""
        stored = self._stored(name)
        return stored.copy() if name in _UNCODED else np.asarray(self._labels[name].array[stored])

    def converted(self, name: str, convert: Callable[[Any], Any]) -> np.ndarray:
        """A function of a field, as objects. It is called once for each distinct value."""
        distinct, places = np.unique(self._stored(name), return_inverse=True)
        values = self._decoded(name, distinct)
        return np.fromiter(map(convert, values), object, len(distinct))[places]

    @property
    def ranks(self) -> np.ndarray:
        """The rank of each status: 0 for the worst."""
        return self.codes("status")

    def mask(self, **fields: str | Collection[str] | Callable[[Any], object]) -> np.ndarray:
        """Which findings match: each field equals a text, is among several, or passes a test."""
        found = np.ones(len(self), dtype=bool)
        for name, wanted in fields.items():
            if not found.any():
                break
            codes = self.codes(name)
            found &= self._labels[name].matching(wanted, codes[found])[codes]
        return found

    def where(self, **fields: str | Collection[str] | Callable[[Any], object]) -> Findings:
        """The findings that :meth:`mask` picks."""
        return self[self.mask(**fields)]

    def distinct(self, name: str) -> list[Any]:
        """The values of a text field, in order of first appearance."""
        return list(self.first_of(name).column(name))

    def first_of(self, *names: str) -> Findings:
        """The first finding with each combination of some text fields."""
        if not self:
            return Findings()
        rows = np.empty(0, np.int32)
        for start in range(0, len(self), _MANY):
            rows = np.concatenate([rows, np.arange(start, min(start + _MANY, len(self)))])
            rows = rows[first_rows(self[rows].keys(*names))]
        return self[rows]

    def groups(self, name: str) -> dict[Any, Findings]:
        """The findings by a text field. Groups, and the findings in each, keep their order."""
        labels, found = self.labels(name), defaultdict(list)
        for _, part in self.batches():
            assert part._rows is not None
            for code, rows in group_rows(part.codes(name)):
                found[code].append(part._rows[rows])
        return {labels[code]: self._select(np.concatenate(found.pop(code))) for code in list(found)}

    def batches(self, size: int = 50_000) -> Iterator[tuple[int, Findings]]:
        """Consecutive parts, at least one, each with its first row: to bound working memory."""
        return ((start, self[start : start + size]) for start in range(0, len(self) or 1, size))

    def keys(self, *names: str) -> np.ndarray:
        """A whole number for each finding, the same where these coded fields are the same."""
        if len(names) == 1:
            return self._stored(names[0])
        sizes = [len(self.labels(name)) or 1 for name in names]
        return np.asarray(np.ravel_multi_index([self._stored(name) for name in names], sizes))

    def worst_first(self) -> Findings:
        """Sorted by ``Finding.severity``; ties keep their order."""
        if self._order is None:
            order = sorted_rows(self.ranks, self.codes("margin"))
            self._order = order if self._rows is None else self._rows[order]
        return self._select(self._order)

    def by_rule(self) -> dict[str, Findings]:
        """Grouped by rule, with the worst rules, and the worst findings of each, first."""
        return self.worst_first().groups("rule")

    def frame(self) -> pd.DataFrame:
        """A table with a column for each field, and the status as plain text."""
        import pandas as pd

        columns = {name: self.column(name) for name in FIELDS}
        columns["status"] = self.converted("status", str)
        return pd.DataFrame(columns).astype({"status": str})

    def __len__(self) -> int:
        if self._rows is not None:
            return len(self._rows)
        return sum(len(block["status"]) for block in self._blocks) + len(self._tail)

    def __iter__(self) -> Iterator[Finding]:
        if not self._blocks:
            return iter(self._tail)
        batches = (self._read(slice(at, at + _BATCH)) for at in range(0, len(self), _BATCH))
        return itertools.chain.from_iterable(batches)

    def __reversed__(self) -> Iterator[Finding]:
        return iter(self[::-1])

    @overload
    def __getitem__(self, index: int) -> Finding: ...
    @overload
    def __getitem__(self, index: slice | np.ndarray) -> Findings: ...
    def __getitem__(self, index: int | slice | np.ndarray) -> Finding | Findings:
        if not isinstance(index, slice | np.ndarray):
            at = range(len(self))[index]
            return next(self._read(slice(at, at + 1))) if self._blocks else self._tail[at]
        if isinstance(index, slice) and not self._blocks:
            return Findings(self._tail[index])
        if self._rows is not None:
            return self._select(self._rows[index])
        if isinstance(index, slice):
            return self._select(np.arange(*index.indices(len(self)), dtype=np.int32))
        # Reshaping refuses a mask of the wrong length.
        rows = np.flatnonzero(index.reshape(len(self))) if index.dtype == bool else index
        return self._select(rows.astype(np.int32))

    def __setitem__(self, index: Any, value: Any) -> None:
        if isinstance(index, slice) or not self._blocks:
            self._as_list()[index] = value
        else:
            self.assign(range(len(self))[index], **value._asdict())

    def __delitem__(self, index: int | slice) -> None:
        del self._as_list()[index]

    def insert(self, index: int, value: Finding) -> None:
        """As for a list."""
        self._as_list().insert(index, value)

    def append(self, value: Finding) -> None:
        """As for a list."""
        if self._rows is not None:
            self._own()
        self._order = None
        self._tail.append(value)

    def extend(self, values: Iterable[Finding]) -> None:
        """As for a list."""
        if not isinstance(values, Findings) or not values._blocks:
            for finding in list(values):
                self.append(finding)
            return
        block = {name: values._stored(name) for name in FIELDS}
        if not self:
            self._blocks, self._rows = [], None
            self._labels = values._labels  # They can be shared, since labels are only ever added.
        self._own()
        for name, stored in block.items():
            if name in _UNCODED or self._labels is values._labels:
                block[name] = stored.copy()
            else:
                block[name] = self._labels[name].encode(values._labels[name].array)[stored]
        self._blocks.append(block)

    def sort(self, *, key: Callable[[Finding], Any] | None = None, reverse: bool = False) -> None:
        """As for a list."""
        self._as_list().sort(key=key, reverse=reverse)

    def copy(self) -> Findings:
        """As for a list."""
        return self[:]

    __copy__ = copy

    def __add__(self, other: Iterable[Finding]) -> Findings:
        joined = Findings(self)
        joined.extend(other)
        return joined

    def __radd__(self, other: Iterable[Finding]) -> Findings:
        return Findings(other) + self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Findings | list) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"<{len(self):,} findings>"

    def _select(self, rows: np.ndarray) -> Findings:
        """A selection of some rows of the block."""
        part = Findings.__new__(Findings)
        part._blocks, part._labels = [dict(self._columns())], self._labels
        part._rows, part._tail, part._order = rows, [], None
        part._shared, self._shared = set(), set(FIELDS)
        return part

    def _stored(self, name: str) -> np.ndarray:
        column = self._columns()[name]
        return column if self._rows is None else column[self._rows]

    def _read(self, part: slice) -> Iterator[Finding]:
        columns, rows = self._columns(), part if self._rows is None else self._rows[part]
        fields = [self._decoded(name, columns[name][rows]) for name in Finding._fields]
        return map(Finding._make, zip(*fields, strict=True))

    def _decoded(self, name: str, stored: np.ndarray) -> Iterable[Any]:
        if name not in NUMBERS:
            return map(self._labels[name].values.__getitem__, stored.tolist())
        numbers = stored if name in _UNCODED else self._labels[name].array[stored]
        return [None if value != value else value for value in numbers.tolist()]

    def _encoded(self, name: str, values: Any) -> np.ndarray:
        if name in _UNCODED:
            return np.asarray(values, dtype=float)
        if name == "status" and isinstance(values, np.ndarray) and values.dtype.kind in "iu":
            return values.astype(np.uint8)
        if isinstance(values, list | tuple) or getattr(values, "shape", None):
            return self._labels[name].encode(values)
        return self._labels[name].encode([values]).reshape(())

    def _as_list(self) -> list[Finding]:
        """Convert the columns to a list, for a change that only a list can make."""
        self._tail = list(self) if self._blocks else self._tail
        self._blocks, self._rows, self._order = [], None, None
        return self._tail

    def _own(self) -> None:
        """Get ready for a change: a selection takes its own copy, and the tail becomes a block."""
        self._order = None
        if self._rows is not None:
            self._blocks = [{name: self._stored(name) for name in FIELDS}]
            self._rows = None
        self._store_tail()

    def _store_tail(self) -> None:
        if self._tail or not self._blocks:
            fields = zip(*self._tail, strict=True) if self._tail else [()] * len(Finding._fields)
            named = zip(FIELDS, [*fields, [""] * len(self._tail)], strict=True)
            self._blocks.append({name: self._encoded(name, values) for name, values in named})
            self._tail = []

    def _columns(self) -> Columns:
        """All the rows as one block, joined one column at a time to save memory."""
        self._store_tail()
        if len(blocks := self._blocks) > 1:
            joined = {}
            for name in FIELDS:
                joined[name] = np.concatenate([each.pop(name) for each in blocks])
                if len(joined[name]) > _MANY:
                    return_free_memory()
            self._blocks, self._shared = [joined], set()
        return self._blocks[0]


def in_columns(findings: Iterable[Finding]) -> Findings:
    """Any findings as ``Findings``; those that are so already are not copied."""
    return findings if isinstance(findings, Findings) else Findings(findings)


@count.register
def _count(findings: Findings) -> dict[str, int]:
    ranks = findings.ranks if findings else np.empty(0)
    return {each.value: int(np.count_nonzero(ranks == at)) for at, each in enumerate(STATUSES)}
