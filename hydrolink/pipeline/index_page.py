"""``index.html``: every study of a call, what is new, and the trends."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from hydrolink.core.findings import Status
from hydrolink.core.text import Language, Text, translate
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.page.environment import templates
from hydrolink.outputs.summary import Summary
from hydrolink.store.comparison import Comparison
from hydrolink.store.history import Trend

MAX_CHANGES = 25

_LABELS = {
    "new": Text("New"),
    "worsened": Text("Worsened"),
    "no_longer_evaluated": Text("No longer evaluated"),
    "improved": Text("Improved, still a warning"),
    "fixed": Text("Fixed"),
    "gone": Text("Gone"),
    "waived": Text("Newly waived"),
    "expired": Text("Expired waiver"),
    "unused": Text("Unused waiver"),
}


def write_index(
    path: Path,
    overall: Summary,
    studies: Sequence[Summary],
    comparisons: Sequence[Comparison] | None,
    trends: Mapping[str, Trend],
    language: Language,
    study_file: str,
) -> None:
    """Write the page, with the worst studies first, each linked to its ``study_file``."""
    wording = Wording(language)
    ranks = {status.value: status.rank for status in Status}
    page = (
        templates(wording)
        .get_template("index.html")
        .render(
            language=language,
            study_file=study_file,
            labels=_LABELS,
            overall=overall,
            studies=sorted(studies, key=lambda study: ranks.get(study["verdict"], -1)),
            statuses=[s for s in ranks if any(study.get("counts", {}).get(s) for study in studies)],
            titles={
                rule["rule"]: translate(rule["title"], language)
                for study in studies
                for rule in study.get("rules", ())
            },
            comparisons=comparisons,
            trends=trends,
            max_changes=MAX_CHANGES,
        )
    )
    path.write_text(page, encoding="utf-8")
