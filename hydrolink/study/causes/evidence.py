"""What a function that looks for one kind of cause is given, and what it returns."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from hydrolink.core.causes import Element
from hydrolink.core.finding_table import Findings
from hydrolink.core.results import ScenarioResult, StudyResult

Kept = TypeVar("Kept")


class Claim(NamedTuple):
    """A cause, as found in one scenario. Claims with the same kind and subject become one cause.

    ``which`` selects its findings from those that the finder was given, as a mask or as row
    numbers. A finding belongs to the first claim that selects it. ``subject`` is the element's ID
    by default. ``emphasis`` multiplies the cause's weight among causes with the same kind of
    effect: it is more than 1 for a likely mistake in the model.
    """

    kind: str
    element: Element
    explanation: str
    which: np.ndarray
    suspects: Sequence[Element] = ()
    subject: str = ""
    emphasis: float = 1.0


@dataclass
class Evidence:
    """The tables of one scenario; without a ``scenario``, those of the network itself."""

    result: StudyResult
    scenario: ScenarioResult | None
    nodes: pd.DataFrame
    links: pd.DataFrame
    _kept: dict[Any, Any] = field(default_factory=dict)

    def shared(self, calculate: Callable[[Evidence], Kept]) -> Kept:
        """Something that several finders need, calculated once."""
        if calculate not in self._kept:
            self._kept[calculate] = calculate(self)
        kept: Kept = self._kept[calculate]
        return kept

    def release(self) -> None:
        """Drop what is shared. It refers back to the tables, and would keep them in memory."""
        self._kept.clear()

    @functools.cached_property
    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The row in ``nodes`` of each link's start node, and of its end node."""
        find = self.nodes.index.get_indexer
        return find(pd.Index(self.links["from_node"])), find(pd.Index(self.links["to_node"]))

    def nodes_of(self, findings: Findings) -> np.ndarray:
        """The row of each finding's node in ``nodes``."""
        return np.asarray(self.nodes.index.get_indexer(pd.Index(findings.column("element_id"))))

    def links_of(self, findings: Findings) -> np.ndarray:
        """The row of each finding's link in ``links``."""
        return np.asarray(self.links.index.get_indexer(pd.Index(findings.column("element_id"))))

    def node(self, place: int | np.integer) -> Element:
        """The node in a row of ``nodes``."""
        return Element(*self._node_names[place])

    def link(self, place: int | np.integer) -> Element:
        """The link in a row of ``links``."""
        return Element(*self._link_names[place])

    @functools.cached_property
    def _node_names(self) -> np.ndarray:
        return np.column_stack([self.nodes["type"], self.nodes.index])

    @functools.cached_property
    def _link_names(self) -> np.ndarray:
        return np.column_stack([self.links["type"], self.links.index])


class Finder(NamedTuple):
    """A function that explains breaches of some rules.

    It is called for each simulated scenario, with the findings of those rules, on the network's
    nodes and links, that no finder before it has claimed. With ``all_scenarios`` it is called once,
    with the network's own tables and the findings of every scenario.
    """

    find: Callable[[Evidence, Findings], Iterable[Claim]]
    rules: Collection[str]
    all_scenarios: bool = False


def figure(value: float, digits: int = 3) -> float:
    """A number rounded to some significant digits, to be formatted as ``{name:,.12g}``.

    >>> figure(1234.5), figure(31.449), figure(-0.0123456), figure(2e-7)
    (1234.0, 31.4, -0.0123, 0.0)
    """
    if not value or not math.isfinite(value):
        return float(value) + 0.0
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return round(float(value), min(max(decimals, 0), 4)) + 0.0


def numbers(table: pd.DataFrame, column: str) -> np.ndarray:
    """A column as floats; NaN if the table lacks it."""
    if column not in table:
        return np.full(len(table), np.nan)
    return np.asarray(table[column].to_numpy(float, na_value=np.nan))
