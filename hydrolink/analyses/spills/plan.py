"""Deciding which outfalls are overflows, and how a long run is cut into pieces."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from hydrolink.analyses.spills.pieces import Piece, Setup, years_of
from hydrolink.analyses.spills.rain import Gauge, Period
from hydrolink.core.results import Network
from hydrolink.core.text import Text
from hydrolink.core.units import DAY
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.inflows import has_hydrographs
from hydrolink.engines.swmm.times import GENERATED_START
from hydrolink.engines.swmm.timeseries import read_series
from hydrolink.sewer.model.paths import Paths, as_flowing

_PIECE_MONTHS = 2
_SOIL_MEMORY_S = 30 * DAY
_WETTING_MM = 25
"""Enough rain to fill the depression storage, which never empties without evaporation."""
_TREATED_SHARE = 0.1
_DATED = re.compile(r"\bTIMESERIES\b|\bSIMULATION (?!TIME >= 0$)(TIME|DATE|MONTH|DAY)", re.I)


def reason_to_run_whole(file: InpFile) -> Text | None:
    """What in a model makes its flows depend on more than the recent rain, if anything does."""
    if any(file.rows("GROUNDWATER")) or any(file.rows("SNOWPACK")):
        return Text("the model has groundwater or snow")
    levels = (row.tokens[2].upper() for row in file.rows("OUTFALL"))
    if has_hydrographs(file) or "TIMESERIES" in levels:
        return Text("an inflow or the level at an outfall follows a time series")
    if any(_DATED.search(" ".join(row.tokens)) for row in file.rows("CONTROL")):
        return Text("a control rule depends on the date")
    if _climate_follows_start(file):
        return Text("the climate data count from the start of the run")
    return None


def _climate_follows_start(file: InpFile) -> bool:
    rows = [row.tokens for section in ("EVAP", "TEMPERATURE") for row in file.rows(section)]
    if any(row[0].upper() == "FILE" and "/" in "".join(row[2:3]).replace("-", "/") for row in rows):
        return True
    names = {row[1].upper() for row in rows if row[0].upper() == "TIMESERIES"}
    one, other = (read_series(file, names, GENERATED_START + timedelta(n)) for n in (0, 1))
    return any((one[name].x == other[name].x).any() for name in one)


def treatment_outfalls(network: Network, dry_m3: Mapping[str, float]) -> set[str]:
    """The outfalls that take much of the dry-weather flow, with no weir before them.

    If all are behind a weir, it is the one that takes the most, unless that weir is an overflow.
    """
    links = as_flowing(network.links)
    overflows = links["role"] == "overflow"
    weirs = overflows | ((links["type"] == "weir") & (links["role"] == ""))
    heads = network.nodes.index.difference(links["to_node"])
    direct, not_spilt = (
        sorted(dry_m3.keys() & Paths(links[~barred]).reach(heads), key=dry_m3.__getitem__)
        for barred in (weirs, overflows)
    )
    large = _TREATED_SHARE * sum(dry_m3.values())
    return {*(direct or not_spilt)[-1:], *(name for name in direct if dry_m3[name] >= large)}


def joined_to(network: Network, nodes: Collection[str]) -> Collection[str]:
    """The nodes that links join to these, in either direction."""
    turned = network.links.rename(columns={"from_node": "to_node", "to_node": "from_node"})
    return Paths(pd.concat([network.links, turned])).reach(nodes)


def cut(setup: Setup, gauges: Mapping[str, Gauge], period: Period, drain_s: float) -> list[Piece]:
    """Pieces of whole calendar months, or one piece if the drain-down time is infinite.

    Each starts early enough that the initial state of the sewer and the soil no longer matters.
    """
    if math.isinf(drain_s):
        return [Piece(0, 0, *period, dict(gauges))]
    pieces = []
    for start, end in itertools.pairwise([period[0], *_cuts(setup.origin, period), period[1]]):
        routing = max(start - 3 * drain_s - setup.fill_s, 0)
        runoff = min([routing - _SOIL_MEMORY_S, *(_wetted(g, routing) for g in gauges.values())])
        runoff = max(runoff // DAY * DAY, 0)
        rain = {name: g.between(runoff - g.interval_s, end) for name, g in gauges.items()}
        pieces.append(Piece(runoff, round(routing), start, end, rain))
    return pieces


def _cuts(origin: datetime, period: Period) -> Iterator[float]:
    for year, *_ in years_of(origin, period):
        for month in range(1, 13, _PIECE_MONTHS):
            if period[0] < (at := (datetime(year, month, 1) - origin).total_seconds()) < period[1]:
                yield at


def _wetted(gauge: Gauge, time_s: float) -> float:
    """The latest time, at most a year before ``time_s``, after which enough rain falls."""
    _, times, depths = gauge.between(time_s - 365 * DAY, time_s)
    back = int(np.searchsorted(depths[::-1].cumsum(), _WETTING_MM))
    return float(times[max(len(times) - 1 - back, 0)]) if len(times) else time_s
