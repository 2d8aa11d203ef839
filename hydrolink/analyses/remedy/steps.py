"""A step: one change to one element, with its study keys and its wording for the report."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from hydrolink.core.causes import Element
from hydrolink.core.results import StudyResult

_ADDITIVE = {"add_volume_m3"}


class Step(NamedTuple):
    """New ``values`` for an element; ``target`` is the study key ``nodes`` or ``links``.

    ``objection`` is given a run with the step. It returns why the step must be refused although no
    rule fails, or a blank.
    """

    target: str
    element: Element
    values: Mapping[str, Any]
    words: str
    cost_eur: float = 0.0
    objection: Callable[[StudyResult], str] | None = None

    @property
    def change(self) -> dict[str, Any]:
        """Its keys in a study."""
        return {self.target: self.element.element_id, **self.values}

    def replaces(self, earlier: Step) -> bool:
        """Whether it overwrites all the values of an earlier step."""
        same = (self.target, self.element) == (earlier.target, earlier.element)
        return same and earlier.values.keys() <= self.values.keys() - _ADDITIVE


def combined(earlier: Iterable[Step], later: Sequence[Step]) -> list[Step]:
    """All the steps, except those that a later one replaces."""
    return [*(step for step in earlier if not any(new.replaces(step) for new in later)), *later]


def price(steps: Sequence[Step]) -> tuple[int, float]:
    """A sort key: the fewest steps, then the cheapest."""
    return len(steps), sum(step.cost_eur for step in steps)


def changes_yaml(changes: Iterable[Mapping[str, Any]]) -> str:
    """The ``changes`` key of a study. Text is quoted, so that an ID such as 010 stays text.

    >>> print(changes_yaml([{"links": "010", "booster": {"feeds": "B", "head_m": 12.0}}]), end="")
    changes:
      - {links: "010", booster: {feeds: "B", head_m: 12}}
    """
    rows = "".join(f"\n  - {_inline(change)}" for change in changes)
    return f"changes:{rows or ' []'}\n"


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_inline(each)}" for key, each in value.items()) + "}"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return repr(float(value)).removesuffix(".0")
