"""A fault of one element, from which a cause is built."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from hydrolink.core.causes import Element
from hydrolink.core.finding_table import Findings
from hydrolink.core.text import Text
from hydrolink.study.causes.evidence import Claim, figure
from hydrolink.study.causes.sentences import explanation


class Fault(NamedTuple):
    """What is wrong with an element.

    ``strength`` says how unusual the element is, as log₂ of its ratio to the usual value: 0 is
    normal, and a typing mistake gives about 3. A strong fault is ranked above other causes with the
    same effect.
    """

    kind: str
    element: Element
    text: Text
    strength: float = 0.0
    suspects: Sequence[Element] = ()

    def claim(self, which: np.ndarray, effects: Iterable[Text] = ()) -> Claim:
        """The claim that this fault causes some findings."""
        text, emphasis = explanation(self.text, list(effects)), 4 ** max(self.strength - 1, 0)
        return Claim(self.kind, self.element, text, which, self.suspects, emphasis=emphasis)


def effect(findings: Findings, one: Text, many: Text, value: float | None = None) -> Text:
    """The sentence for one element or for many, filled in from the worst of the findings.

    The templates may use ``count``, ``id``, ``value`` and ``by``, the distance from the limit.
    """
    count = len(np.unique(findings.codes("element_id")))
    worst = findings[int(np.argmin(np.nan_to_num(findings.codes("margin"))))]
    figures = {"by": figure(abs(worst.margin or 0)), "value": figure(value or worst.value or 0)}
    return (one if count == 1 else many).filled(count=count, id=worst.element_id, **figures)


def too_fast(findings: Findings) -> Text:
    """The effect of high velocities."""
    one = Text("the velocity in {id} is {value:,.12g} m/s")
    many = Text("{count:,} pipes run too fast, up to {value:,.12g} m/s")
    return effect(findings, one, many, np.nanmax(findings.codes("value")))
