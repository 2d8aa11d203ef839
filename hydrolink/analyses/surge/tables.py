"""The tables of the surge analysis: every event's heads, and the envelope over all of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hydrolink.analyses.surge.envelope import RULES, Envelope
from hydrolink.analyses.surge.trials import Outcome, Trial
from hydrolink.core.finding_table import STATUSES, Findings
from hydrolink.core.results import StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text

_HEADINGS = {
    "event": Text("Event"),
    "head_steady_m": Text("Steady head"),
    "rise_max_m": Text("Maximum rise above the steady head"),
    "fall_max_m": Text("Maximum fall below the steady head"),
    "wave_speed_m_s": Text("Wave speed"),
    "class_bar": Text("Pressure class"),
}
HEADS = TableSpec("surge", Text("Surge in each event"), headings=_HEADINGS, listed=False)
NODES = TableSpec("surge_nodes", Text("Surge envelope at the junctions"), headings=_HEADINGS)
PIPES = TableSpec("surge_pipes", Text("Surge envelope in the pipes"), headings=_HEADINGS)

_PLACES = 21
"""The number of points along a pipe at which its envelope is kept for profiles."""


class Tables:
    """Gathers the scenarios' results."""

    def __init__(self, result: StudyResult) -> None:
        self._result = result
        self._heads: list[pd.DataFrame] = []
        self._envelopes: list[pd.DataFrame] = []

    def add_heads(self, scenario: str, trials: Sequence[Trial]) -> None:
        """A row for each event and node."""
        for trial in trials:
            envelope, model = trial.envelope, trial.plan.model
            ids = model.steady.point.nodes["id"]
            columns = {
                "scenario": scenario,
                "event": pd.Series([model.event.name] * len(ids), dtype=object),
                "node_id": ids,
                "head_steady_m": envelope.highest(envelope.steady)[: len(ids)],
            }
            extremes = {name: own[: len(ids)] for name, own in _extremes(envelope).items()}
            self._heads.append(pd.DataFrame(columns | extremes))

    def add_envelopes(self, scenario: str, outcomes: Sequence[Outcome], findings: Findings) -> None:
        """Each element's extremes in each event, and its worst status."""
        model = outcomes[0].model
        point, nodes = model.steady.point, np.full(len(model.steady.head), np.nan)
        keys = [model.steady.of_elements(key) for key in ("type", "id")]
        index = pd.MultiIndex.from_arrays(keys, names=["type", "id"])
        own = findings.where(rule=RULES)
        elements = [own.column("element_type"), own.column("element_id")]
        columns = {
            "wave_speed_m_s": np.append(nodes, model.walls.speed[0]),
            "class_bar": np.append(nodes, model.walls.class_bar),
            "rank": pd.Series(own.ranks).groupby(elements).min().reindex(index).to_numpy(),
        }
        if general := own.where(element_type=lambda kind: kind not in ("junction", "pipe")):
            columns["rank"] = np.minimum(columns["rank"], general.ranks.min())
        envelopes = [each.trial.envelope for each in outcomes]
        self._envelopes += [pd.DataFrame(_extremes(each) | columns, index) for each in envelopes]
        lines = np.array([_lines(each) for each in envelopes])
        high, low = np.fmax.reduce(lines[:, 0]), np.fmin.reduce(lines[:, 1])
        heads = np.stack([high, low], axis=1)
        self._result.surge_lines[scenario] = dict(zip(point.links["id"], heads, strict=True))

    def keep(self) -> None:
        """Add the tables to the study's result."""
        if self._heads:
            self._result.add_table(HEADS, pd.concat(self._heads, ignore_index=True))
        if not self._envelopes:
            return
        every = pd.concat(self._envelopes)
        worst = {name: "max" if "_max_" in name else "min" for name in every}
        table = every.groupby(["type", "id"], sort=False).agg(worst).reset_index()
        for spec, kind, key in ((NODES, "junction", "node_id"), (PIPES, "pipe", "link_id")):
            rows = table[table["type"] == kind].rename(columns={"id": key})
            ranks = rows["rank"].dropna().astype(int)
            rows = rows.assign(status=ranks.map(lambda rank: STATUSES[rank].value))
            rows = rows.drop(columns=["type", "rank"]).dropna(axis=1, how="all")
            self._result.add_table(spec, rows.reset_index(drop=True))


def _extremes(envelope: Envelope) -> dict[str, np.ndarray]:
    return {
        "head_max_m": envelope.highest(envelope.high),
        "head_min_m": envelope.lowest(envelope.low),
        "pressure_max_m": envelope.highest(envelope.high - envelope.level),
        "pressure_min_m": envelope.lowest(envelope.low - envelope.level),
        "rise_max_m": envelope.highest(envelope.high - envelope.steady),
        "fall_max_m": envelope.highest(envelope.steady - envelope.low),
    }


def _lines(envelope: Envelope) -> np.ndarray:
    """The maximum and minimum head near evenly spaced points of each link, or NaN."""
    inside = envelope.element >= envelope.node_count
    links = envelope.element[inside] - envelope.node_count
    share = envelope.share[inside]
    between = (share > 0) & (share < 1)  # The first and last place are the ends themselves.
    places = (
        links,
        np.clip((share * (_PLACES - 1)).round(), between, _PLACES - 1 - between).astype(int),
    )
    lines = np.full((2, envelope.size - envelope.node_count, _PLACES), np.nan)
    np.fmax.at(lines[0], places, envelope.high[inside])
    np.fmin.at(lines[1], places, envelope.low[inside])
    return lines
