"""A study's ``summary.json``: enough to report on it again without its other files."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrolink._version import __version__
from hydrolink.core.findings import Status, count, worst
from hydrolink.core.units import clock

if TYPE_CHECKING:
    from hydrolink.core.errors import HydrolinkError
    from hydrolink.core.results import StudyResult
    from hydrolink.core.text import Language

FORMAT = 1
MAX_CAUSES = 50
SUMMARY_FILE = "summary.json"
ERROR = "error"
"""The verdict of a study that could not be run."""

Summary = dict[str, Any]


def summarise(result: StudyResult, language: Language = "en") -> Summary:
    """The verdict, the first causes, the counts by scenario and by rule, and what made the run.

    A cause's ``wording`` is its explanation in the language of the reports.
    """
    from hydrolink.outputs.content.causes import cause_row
    from hydrolink.outputs.content.wording import Wording

    wording = Wording.of(result, language if result.causes else "en")
    fit = result.fit
    counts = {name: count(result.records.where(scenario=name)) for name in result.scenarios}
    return {
        "format": FORMAT,
        "hydrolink": __version__,
        "study": result.name,
        "kind": result.kind,
        "title": result.title,
        "verdict": result.verdict.value,
        "exit_code": result.exit_code,
        "counts": count(result.records),
        "engine": result.engine,
        "pack": {"name": result.pack.name, "version": result.pack.version},
        "fit": fit
        and {
            "status": fit.status,
            "statement": fit.statement,
            "scenario": fit.scenario,
            "sensors": [each._asdict() for each in fit.sensors],
        },
        "cause_count": len(result.causes),
        "causes": [
            cause_row(cause)
            | {"wording": wording(cause.explanation), "rules": cause.findings.distinct("rule")}
            for cause in result.causes[:MAX_CAUSES]
        ],
        "scenarios": [
            {
                "name": name,
                "case": scenario.case,
                "verdict": Status.INCONCLUSIVE
                if scenario.inconclusive_reason
                else worst(status for status in Status if counts[name][status]),
                "doubt": scenario.inconclusive_reason,
                "counts": counts[name],
                "facts": scenario.facts,
            }
            for name, scenario in result.scenarios.items()
        ],
        "rules": [
            {
                "rule": rule,
                "title": result.pack.rules[rule].title,
                "counts": count(findings),
                "worst": findings[0]._asdict(),
            }
            for rule, findings in result.records.by_rule().items()
        ],
        "warnings": list(dict.fromkeys(result.warnings)),
        "waivers": [waiver._asdict() for waiver in result.waivers],
        "inputs": result.inputs,
    }


def summarise_error(name: str, error: HydrolinkError) -> Summary:
    """The summary of a study that could not be run."""
    return {"study": name, "verdict": ERROR, "exit_code": error.exit_code, "error": str(error)}


def brief(value: float) -> str:
    """A number for a terminal or a log: four digits or so, and no exponent.

    >>> brief(10_548), brief(0.39794), brief(1.2e-6)
    ('10,548', '0.3979', '0')
    """
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{round(value, 4):z.4g}"


def describe(finding: Mapping[str, Any]) -> str:
    """The worst finding of a rule, as a summary has it, in a few words."""
    value, limit = (
        "" if finding[key] is None else f"{brief(finding[key])} {finding['unit']}".rstrip()
        for key in ("value", "limit")
    )
    if limit:
        limit = f"{'minimum' if finding['bound'] == 'min' else 'maximum'} {limit}"
    measured = f"{value} ({limit})" if value and limit else value or limit
    parts = finding["element_id"], measured, finding["note"]
    when = f" at {clock(finding['time_s'])}" if finding["time_s"] else ""
    return f"{', '.join(filter(None, parts))} [{finding['scenario']}{when}]"


def write_json(path: Path, content: Any) -> None:
    """Write strict JSON."""
    path.write_text(json_text(content) + "\n", "utf-8")


def json_text(content: Any) -> str:
    """Strict JSON, in which a number that is not finite is null."""
    return json.dumps(_finite(content), indent=2, ensure_ascii=False)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(each) for each in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
