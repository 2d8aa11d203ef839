"""What the loss of a link adds to the flooding and the spills of the intact network."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolink.analyses.blockage.cases import Outcome
from hydrolink.core.results import Network
from hydrolink.core.shapes import OPEN_SHAPES
from hydrolink.sewer.audit.run import LEVEL_TOLERANCE_M

_DECIMALS = 3
_HIGHER_M, _RISING_M = 1e-3, 1e-4


class Effects(NamedTuple):
    """The added volumes in m³ by element, largest first, and two lists of nodes.

    At ``filling``, the level is higher than in the intact network and still rising at the end.
    At ``overtopped``, it is newly above the ground but SWMM does not let it flood.
    """

    floods: pd.Series
    spills: pd.Series
    filling: list[str]
    overtopped: list[str]


class Exits:
    """The ways by which water leaves a network: its outfalls and its overflows."""

    def __init__(self, network: Network) -> None:
        nodes, links = network.nodes, network.links
        outfalls = nodes.index[nodes["type"] == "outfall"]
        self._outfall_links = [
            (name, outfall, sign)
            for end, sign in (("to_node", 1), ("from_node", -1))
            for name, outfall in links.loc[links[end].isin(outfalls), end].items()
        ]
        self._overflows = links.loc[links["role"] == "overflow", "backwards"].to_dict()
        self.links = tuple(
            dict.fromkeys([*(name for name, *_ in self._outfall_links), *self._overflows])
        )

    def added_spills(self, case: Outcome, intact: Outcome) -> pd.Series:
        """The added volume over the overflows or, if larger, the volume that changes outfall.

        The second is needed because a model may not say which of its links are overflows.
        """
        spilt = self._spilt(case) - self._spilt(intact)
        change = self._discharged(case) - self._discharged(intact)
        over, gains = _positive(spilt), _positive(change)
        # Water that no longer passes an overflow is not a spill, wherever it goes.
        diverted = max(_positive(-change).sum() - _positive(-spilt).sum(), 0)
        if gains.sum() > diverted:
            gains = _positive(gains * diverted / gains.sum())
        return gains if gains.sum() > 1.01 * over.sum() else over

    def _spilt(self, run: Outcome) -> pd.Series:
        ways = {False: run.forward_m3, True: run.backward_m3}
        volumes = {name: ways[bool(back)][name] for name, back in self._overflows.items()}
        return pd.Series(volumes, dtype=float)

    def _discharged(self, run: Outcome) -> pd.Series:
        volumes: dict[str, float] = defaultdict(float)
        for name, outfall, sign in self._outfall_links:
            volumes[outfall] += sign * (run.forward_m3[name] - run.backward_m3[name])
        return pd.Series(volumes, dtype=float)


def with_banks(nodes: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """SWMM's records of the nodes, with ``spill_m``: the level at which it misses a flood.

    That is the ground below a raised rim, the bank of an open channel, or the ground upstream of a
    dummy link, which passes no backwater.
    """
    channels, dummies = links[links["shape"].isin(OPEN_SHAPES)], links[links["shape"] == "dummy"]
    levels = [
        nodes["ground_m"].where(nodes["raised_m"].notna()),
        dummies["from_node"].map(nodes["ground_m"]).set_axis(dummies["to_node"]),
        *(
            (channels[f"invert_{end}_m"] + channels["height_m"]).set_axis(channels[f"{end}_node"])
            for end in ("from", "to")
        ),
    ]
    lowest = pd.concat(each.astype(float) for each in levels).groupby(level=0).min()
    lowest = lowest.reindex(nodes.index)
    return nodes.assign(spill_m=lowest.where(lowest < nodes["rim_m"] - LEVEL_TOLERANCE_M))


def effects_of(case: Outcome, intact: Outcome, nodes: pd.DataFrame, exits: Exits) -> Effects:
    """Less flooding at one node does not offset more at another. ``nodes`` are ``with_banks``."""
    floods = _positive(pd.Series(case.flood_m3) - pd.Series(intact.flood_m3))
    heads = pd.Series(case.head_max_m).reindex(nodes.index)
    higher = heads - pd.Series(intact.head_max_m).reindex(nodes.index)
    rising = pd.Series(case.late_rise_m).reindex(nodes.index) > _RISING_M
    filling = (nodes["type"] != "outfall") & (higher > _HIGHER_M) & rising
    overtopped = np.minimum(higher, heads - nodes["spill_m"]) > LEVEL_TOLERANCE_M
    spills = exits.added_spills(case, intact)
    return Effects(floods, spills, list(nodes.index[filling]), list(nodes.index[overtopped]))


def _positive(volumes: pd.Series) -> pd.Series:
    volumes = volumes.round(_DECIMALS)
    return volumes[volumes > 0].sort_values(ascending=False, kind="stable")
