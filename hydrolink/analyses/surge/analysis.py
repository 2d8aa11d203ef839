"""The surge analysis."""

from __future__ import annotations

from hydrolink.analyses.surge.keys import NetworkSurgeKeys
from hydrolink.water.run import WaterRun


class NetworkSurge(NetworkSurgeKeys):
    """Transients in the whole network, checked against DM 12/12/1985."""

    def analyse(self, run: WaterRun) -> None:
        from hydrolink.analyses.surge.run import run_events

        run_events(self, run)
