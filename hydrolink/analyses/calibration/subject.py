"""A study's run, as a calibration sees it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol

from hydrolink.analyses.calibration.grouping import Adjustable
from hydrolink.analyses.calibration.groups import Group
from hydrolink.analyses.calibration.readings import Accuracy
from hydrolink.analyses.calibration.trials import Probe
from hydrolink.analyses.sweeps.chunks import Setup
from hydrolink.core.model import Model
from hydrolink.core.results import Network


class Subject(Protocol):
    """What is calibrated. ``model`` is that of the measured scenario, as the base now stands.

    ``step`` is that of the finite differences, as a share of a property's spread. A subject
    ``can_audit`` if the audit corrects its engine's results.
    """

    engine: str
    can_audit: bool
    accuracy: Accuracy
    step: float
    network: Network
    model: Model
    warm_up_s: float

    def adjustables(self, probes: Sequence[Probe], detailed: bool) -> list[Adjustable]:
        """What can be fitted."""

    def can_follow(self, probes: Sequence[Probe]) -> bool:
        """Whether a run can be kept at some measured levels or states."""

    def closable(self) -> list[str]:
        """The links that may be closed although the model has them open."""

    def setup(
        self, groups: Sequence[Group], probes: Sequence[Probe], closed: Sequence[str]
    ) -> Setup[Any, Any]:
        """The means of running trials."""

    def anticipate(
        self, groups: Sequence[Group], factors: Sequence[float], closed: Sequence[str]
    ) -> float:
        """Size the study's leaks for these factors, and give the share by which they change."""

    def adopt(
        self, groups: Sequence[Group], factors: Sequence[float], closed: Sequence[str]
    ) -> None:
        """Change the base model that all scenarios start from."""
