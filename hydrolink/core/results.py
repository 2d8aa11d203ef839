"""What a run returns: the network, each scenario's tables, findings and calculations."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from hydrolink.core.audit import AuditEntry, whole_run_reason
from hydrolink.core.background import Backdrop
from hydrolink.core.calculation import Calculation, Chart
from hydrolink.core.causes import Cause
from hydrolink.core.errors import HydrolinkError
from hydrolink.core.finding_table import Findings, in_columns
from hydrolink.core.findings import Status, worst
from hydrolink.core.fit import ModelFit
from hydrolink.core.model import Model
from hydrolink.core.offloading import Offloadable, Storage
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text

if TYPE_CHECKING:
    from wntr.network import WaterNetworkModel

    from hydrolink.rules.pack import Pack

Point = tuple[float, float]
Parts = dict[str, list[dict[str, Any]]]


class Repair(NamedTuple):
    """A repair made, or a problem left unresolved, in a network's layers or tables."""

    kind: str
    repaired: bool
    element_id: str
    note: Text
    at: Point | None = None


class Assumption(NamedTuple):
    """A value that the study did not give, and where the one used comes from."""

    name: Text
    value: float | str
    unit: str = ""
    origin: str = ""


class WaiverUse(NamedTuple):
    """The state of one of the study's waivers: ``applied``, ``expired`` or ``unused``."""

    rule: str
    elements: str
    reason: str
    expires: str
    state: str
    findings: int


@dataclass
class Network:
    """The elements of a model, before any scenario, in tables indexed by ``id``.

    Nodes have ``type``, ``x``, ``y`` and ``tag``; links have ``type``, ``from_node``, ``to_node``,
    ``length_m`` and ``tag``. Other columns depend on the kind of network and on what the study
    gives. ``vertices`` holds a link's points between its ends, ``outlines`` a subcatchment's
    boundary. A table in which some ID was changed has ``original_id``. ``parts`` gives the elements
    as a study would list them.
    """

    nodes: pd.DataFrame
    links: pd.DataFrame
    subcatchments: pd.DataFrame = field(default_factory=pd.DataFrame)
    vertices: dict[str, list[Point]] = field(default_factory=dict, repr=False)
    outlines: dict[str, list[Point]] = field(default_factory=dict, repr=False)
    crs: str | None = None
    repairs: list[Repair] = field(default_factory=list, repr=False)
    parts: Callable[[], Parts] = field(default=dict, repr=False)


@dataclass
class ScenarioResult(Offloadable):
    """One simulated scenario. Its tables are indexed by ``id``, and are empty after a crash.

    ``inconclusive_reason`` says why the run cannot be trusted, if it cannot. ``series`` maps a
    quantity, such as ``pressure_m``, to its values: a row for each ``time_s``, a column for each
    element. ``facts`` are figures of the whole run. ``states`` has, for a few times of low
    pressure, arrays in the order of the tables: the causes are traced in them.
    """

    name: str
    case: str
    model: Model = field(repr=False)
    description: str = ""
    nodes: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    links: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    subcatchments: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    series: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    facts: dict[str, Any] = field(default_factory=dict)
    inconclusive_reason: str = ""
    audit: list[AuditEntry] = field(default_factory=list, repr=False)
    states: dict[int, dict[str, Any]] = field(default_factory=dict, repr=False, compare=False)

    def add_audit(self, entries: Iterable[AuditEntry]) -> None:
        """Add audit entries. An inconclusive one that affects everything sets the reason."""
        self.audit += entries
        self.inconclusive_reason = self.inconclusive_reason or whole_run_reason(self.audit)

    @property
    def doubt(self) -> str:
        """Another name for ``inconclusive_reason``."""
        return self.inconclusive_reason

    @doubt.setter
    def doubt(self, reason: str) -> None:
        self.inconclusive_reason = reason

    def to_wntr(self) -> WaterNetworkModel:
        """The scenario's EPANET model, as WNTR's own reader understands it."""
        import tempfile

        from wntr.network import WaterNetworkModel

        if "invert_m" in self.nodes:
            raise HydrolinkError("to_wntr is for water networks: WNTR cannot read a SWMM model.")
        with tempfile.TemporaryDirectory() as folder:
            return WaterNetworkModel(str(Model(self.model.text.encode()).write(Path(folder))))


@dataclass
class StudyResult:
    """The results of one study.

    ``tables`` holds further results by name, such as ``zones`` or ``fireflow``; each is written
    as ``<name>.csv``. ``inputs`` maps each file read, from the study's folder, to its SHA-256.
    ``causes`` groups the failures and warnings, most important first. ``files`` has the text of
    further files to write beside the tables, by name. ``surge_lines`` has, by scenario and link,
    the maximum and minimum heads of a surge at equally spaced points along the link.
    """

    name: str
    kind: str
    pack: Pack = field(repr=False)
    title: str = ""
    description: str = ""
    title_block: dict[str, str] = field(default_factory=dict, repr=False)
    engine: str = ""
    network: Network | None = field(default=None, repr=False)
    scenarios: dict[str, ScenarioResult] = field(default_factory=dict, repr=False)
    records: Findings = field(default_factory=Findings, repr=False)
    calculations: list[Calculation] = field(default_factory=list, repr=False)
    charts: list[Chart] = field(default_factory=list, repr=False)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    backdrops: list[Backdrop] = field(default_factory=list, repr=False)
    scenario_parts: dict[str, list[tuple[str, str]]] = field(default_factory=dict, repr=False)
    table_specs: dict[str, TableSpec] = field(default_factory=dict, repr=False)
    assumptions: list[Assumption] = field(default_factory=list, repr=False)
    warnings: list[Text] = field(default_factory=list, repr=False)
    waivers: list[WaiverUse] = field(default_factory=list, repr=False)
    inputs: dict[str, str] = field(default_factory=dict, repr=False)
    analysis_audit: list[tuple[str, AuditEntry]] = field(default_factory=list, repr=False)
    causes: list[Cause] = field(default_factory=list, repr=False)
    fit: ModelFit | None = field(default=None, repr=False)
    surge_lines: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False, compare=False)
    files: dict[str, str] = field(default_factory=dict, repr=False)
    storage: Storage = field(default_factory=Storage, repr=False, compare=False)

    def add_table(self, spec: TableSpec, table: pd.DataFrame) -> None:
        """Add a table, which every output then shows."""
        self.tables[spec.name], self.table_specs[spec.name] = table, spec

    def described_tables(self) -> list[tuple[TableSpec, pd.DataFrame]]:
        """Each table, with how it is to be shown."""
        return [
            (self.table_specs.get(name, TableSpec(name, name)), table)
            for name, table in self.tables.items()
        ]

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, in_columns(value) if name == "records" else value)

    @property
    def audit(self) -> list[tuple[str, AuditEntry]]:
        """Each audit entry with its scenario's name: first of the scenarios, then the analyses."""
        own = [(name, entry) for name, each in self.scenarios.items() for entry in each.audit]
        return own + self.analysis_audit

    @property
    def findings(self) -> pd.DataFrame:
        """The findings as a table."""
        return self.records.frame()

    @property
    def verdict(self) -> Status:
        """The worst status. An unreliable run is inconclusive whatever rules are switched on."""
        if any(scenario.inconclusive_reason for scenario in self.scenarios.values()):
            return Status.INCONCLUSIVE
        return worst(self.records.distinct("status"))

    def offload(self, scenario: ScenarioResult) -> None:
        """In a large study, move the tables and the model of a scenario to ``storage``."""
        self.storage.offload(scenario, "nodes", "links", "subcatchments", "series", "states")
        self.storage.offload(scenario.model, "content")

    def lost_to(self, scenarios: Iterable[str]) -> list[str]:
        """The crashed scenarios, in which a rule with findings in ``scenarios`` might fail."""
        if self.scenarios.keys().isdisjoint(scenarios):
            return []
        return [
            name
            for name, each in self.scenarios.items()
            if each.inconclusive_reason and each.nodes.empty
        ]

    @property
    def exit_code(self) -> int:
        """3 if inconclusive, 1 if a rule fails, else 0."""
        return {Status.INCONCLUSIVE: 3, Status.FAIL: 1}.get(self.verdict, 0)

    def calculation(self, element_id: str, scenario: str | None = None) -> Calculation:
        """The first calculation for an element, in one scenario if that is given."""
        for found in self.calculations:
            if found.element_id == element_id and scenario in (None, found.scenario):
                return found
        raise KeyError(element_id)


@dataclass
class RunResult:
    """The studies of one call, by name, and the error of each that could not be run."""

    studies: dict[str, StudyResult] = field(default_factory=dict)
    errors: dict[str, HydrolinkError] = field(default_factory=dict)
    exit_code: int = 0
