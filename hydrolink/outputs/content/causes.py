"""A study's causes, as a table and as places in the network."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hydrolink.core.causes import Cause, Element
from hydrolink.core.findings import Finding, Status
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.outputs.content.verdicts import Sites

CAUSES = TableSpec(
    "causes",
    Text("Causes"),
    headings={
        "findings": Text("Findings"),
        "explanation": Text("Explanation"),
        "suspects": Text("Also look at"),
    },
    listed=False,
)
LEAD = Text(
    "The failures and warnings are grouped by their likely cause, the most important first. "
    "A cause says where to look; it changes no outcome."
)
COLUMNS = (
    *("cause_id", "element_type", "element_id", "findings", "explanation"),
    *("status", "kind", "scenario", "suspects"),
)


def cause_row(cause: Cause) -> dict[str, str | int]:
    """A cause under :data:`COLUMNS`."""
    return {name: getattr(cause, name) for name in COLUMNS} | {
        "findings": len(cause.rows),
        "status": cause.status.value,
        "suspects": ", ".join(each.element_id for each in cause.suspects),
    }


def cause_table(causes: Sequence[Cause]) -> pd.DataFrame:
    """A row for each cause."""
    table = pd.DataFrame(map(cause_row, causes), columns=COLUMNS, dtype=object)
    return table.astype({"findings": int})


def site_of(element: Element, sites: Sites) -> int | None:
    """The number of an element in the network, or of the first link of a work that is in it."""
    group, names = sites.of(Finding("", "", "", *element, Status.FAIL))
    return sites.number(group, names[0]) if names else None


def affected(cause: Cause, sites: Sites) -> np.ndarray:
    """The numbers of the elements that have one of a cause's findings."""
    return np.unique(sites.placed(cause.findings.first_of("element_type", "element_id"))[1])
