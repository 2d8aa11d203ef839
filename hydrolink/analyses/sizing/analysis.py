"""The sizing of a water study's pipes."""

from __future__ import annotations

from hydrolink.analyses.sizing.keys import SizingKeys
from hydrolink.water.run import WaterRun


class Sizing(SizingKeys):
    """Pipes to choose at least cost, so that no rule fails."""

    def prepare(self, run: WaterRun) -> None:
        from hydrolink.analyses.sizing.run import sized

        designed = sized(self, run)
        run.base, run.stopped = designed or run.base, designed is None
