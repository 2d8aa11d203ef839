"""The grid of scenarios against checklists."""

from __future__ import annotations

from collections.abc import Sequence

from hydrolink.core.findings import BREACHES, Status, worst
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.rules.checklists import Checklist

GRID_NOTE = Text(
    "A scenario's outcome covers only the items that were tested in it. A whole checklist passes "
    "only if none of its items is left untested."
)


def evaluated(form: Checklist) -> int:
    """How many of a checklist's items were evaluated, whatever their outcome."""
    return sum(item.status in (*BREACHES, Status.WAIVED, Status.PASS) for item in form.items)


def scenario_grid(
    result: StudyResult, forms: Sequence[Checklist]
) -> dict[str, list[Status | None]]:
    """Each scenario's worst status in each checklist; None where it has no finding there.

    An unreliable run is inconclusive throughout, since a crash leaves no findings to say so.
    """
    names = [*result.scenarios]
    names += sorted(set(result.records.distinct("scenario")).difference(names))

    def cell(name: str, form: Checklist) -> Status | None:
        if name in result.scenarios and result.scenarios[name].inconclusive_reason:
            return Status.INCONCLUSIVE
        found = [item.by_scenario[name] for item in form.items if name in item.by_scenario]
        return worst(found) if found else None

    return {name: [cell(name, form) for form in forms] for name in names}
