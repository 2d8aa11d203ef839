"""A sewer study, with the analyses that it can ask for."""

from __future__ import annotations

import math
from typing import Any, Self

from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, model_validator

from hydrolink.analyses.blockage.analysis import SewerOutages
from hydrolink.analyses.calibration.sewer import SewerCalibration
from hydrolink.analyses.compare.sewer import SewerCompare
from hydrolink.analyses.remedy.analysis import SewerRemedy
from hydrolink.analyses.sewer_sizing.analysis import SewerSizing
from hydrolink.analyses.spills.analysis import Spills
from hydrolink.analyses.storm_flows import StormFlows
from hydrolink.core.text import Text
from hydrolink.readers.schema import invalid
from hydrolink.sewer.run import SewerRun
from hydrolink.sewer.schema.study import SewerScenarios
from hydrolink.study.job import Job

_STANDALONE = ("spills", "outages")
"""The analyses that can run while the scenarios are not checked."""
_WITH_DEFAULTS = (*_STANDALONE, "sizing", "remedy", "storm_flows")


class SewerStudy(SewerScenarios):
    """A sewer, simulated in SWMM."""

    remedy: SewerRemedy | None = Field(
        None, description="Find changes that clear the failures; {} for the defaults."
    )
    sizing: SewerSizing | None = Field(
        None, description="Choose the diameters and inverts that are left out; {} for the defaults."
    )
    calibrate: SewerCalibration | None = Field(None, description="Fit the model to measurements.")
    spills: Spills | None = Field(
        None, description="Spills and floods over years of rain; {} for the defaults."
    )
    storm_flows: StormFlows | None = Field(
        None, description="Each conduit's storm flow by hand; {} for the defaults."
    )
    outages: SewerOutages | None = Field(
        None, description="The loss of each pump and the blockage of each conduit, in turn."
    )
    compare: SewerCompare | None = Field(
        None, description="Measurements to compare the model with."
    )

    _bare: list[str] = PrivateAttr([])

    def solve(self, job: Job) -> None:
        SewerRun(self._without_idle_keys(job), job).solve()

    def _without_idle_keys(self, job: Job) -> Self:
        """A bare key whose analysis has nothing to work on gets a note, and is not refused."""
        idle, network = {}, self.network
        if "sizing" in self._bare and not (
            any(conduit.is_unsized for conduit in network.conduits)
            or any(math.isnan(node.invert_m) for node in network.nodes)
        ):
            idle["sizing"] = Text("No conduit is left to size.")
        if "storm_flows" in self._bare and not (
            self.rain
            and any(s.case == "storm" and not s.measured_rain for s in self.expand().values())
        ):
            idle["storm_flows"] = Text("Storm flows by hand need a design storm.")
        job.result.warnings += idle.values()
        return self.model_copy(update=dict.fromkeys(idle)) if idle else self

    @model_validator(mode="wrap")  # A "before" would come after Section drops the empty keys.
    @classmethod
    def _bare_keys(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """``sizing:`` with nothing after it asks for the analysis with its defaults."""
        keys = _WITH_DEFAULTS if isinstance(data, dict) else ()
        bare = [key for key in keys if data.get(key, {}) is None]
        for key in bare:
            data[key] = {}
        study = handler(data)
        study._bare = bare or study._bare
        return study

    @model_validator(mode="after")
    def _something_to_check(self) -> Self:
        alone = sum(getattr(self, key) is not None for key in _STANDALONE)
        if not self.check_scenarios and (self.remedy or not 0 < alone == len(self.analyses)):
            names = " or ".join(_STANDALONE)
            cause = f"only a study with {names}, and no other analysis, can skip its scenarios"
            raise invalid(cause, "Remove the key.", "check_scenarios")
        return self
