"""Which link controls the water level at each node of a sewer."""

from __future__ import annotations

import numpy as np

from hydrolink.core.numerics.forest import Forest
from hydrolink.study.causes.evidence import Evidence, numbers
from hydrolink.study.causes.neighbours import largest_beside, narrowness

_NORMAL_FILLING = 0.75
_BACKED_UP = 1.1
"""A conduit is drowned if the water at its outlet is this many times as deep as its own flow."""
_FLAT_PCT = 0.05
_FLAT_RATIO = 5


class Drainage:
    """The maximum levels of one scenario, followed from downstream like a backwater profile.

    A link's ``rise_m`` is its depth of water at the inlet, less that at the outlet or a normal
    filling, whichever is greater. It is positive for a conduit with too little capacity, and
    negative for one that is only backed up. The level at a node is controlled by the link with the
    maximum rise, among those downstream as far as the first that is not ``drowned``.

    ``narrowness``, ``roughness`` and ``strength`` are on the scale of ``Fault.strength``: 0 is
    normal, and a typing mistake in a height gives about 3.
    """

    def __init__(self, evidence: Evidence) -> None:
        assert evidence.scenario
        self.evidence, nodes, links = evidence, evidence.nodes, evidence.links
        self.starts, self.ends = starts, ends = evidence.ends
        self.head_m, self.flow_l_s = numbers(nodes, "head_max_m"), numbers(links, "flow_max_l_s")
        self.full_l_s = numbers(links, "flow_full_l_s")
        self.is_outfall = nodes["type"].eq("outfall").to_numpy()
        self.is_pump = links["type"].eq("pump").to_numpy()
        self.slope_pct = numbers(links, "slope_pct")
        self.is_conduit = np.isfinite(self.slope_pct)
        self.height_m = numbers(links, "height_m")
        inlet, outlet = numbers(links, "invert_from_m"), numbers(links, "invert_to_m")
        self.depth_in_m, self.depth_out_m = self.head_m[starts] - inlet, self.head_m[ends] - outlet
        normal = _NORMAL_FILLING * self.height_m
        own = np.nan_to_num(numbers(links, "filling_uniform"), nan=_NORMAL_FILLING) * self.height_m
        drowning_m = np.minimum(_BACKED_UP * own, self.height_m)
        self.drowned = (self.depth_out_m > drowning_m) & ~self.is_pump
        self.rise_m = self.depth_in_m - np.fmax(self.depth_out_m, normal)
        # A wet well or an outfall backs up its sewers when its level is above their normal depth.
        self.backs_up_m = np.full(len(nodes), -np.inf)
        np.fmax.at(self.backs_up_m, ends, self.depth_out_m - normal)
        self.rise_m[self.is_pump] = np.maximum(self.backs_up_m[starts[self.is_pump]], 0.01)
        self.rise_m = np.nan_to_num(self.rise_m, nan=0)
        self._compare(numbers(links, "strickler"))
        self._trace(bool(evidence.scenario.facts.get("dynamic_wave", True)))

    def _compare(self, strickler: np.ndarray) -> None:
        """Compare each conduit's size, roughness and slope with those of its neighbours."""
        heights = np.where(self.is_conduit, self.height_m, np.nan)
        self.beside_m = largest_beside(self.evidence, heights)
        self.narrowness = narrowness(heights, self.beside_m)
        self.usual_strickler = np.nanmedian(strickler) if np.isfinite(strickler).any() else np.nan
        self.roughness = np.nan_to_num(np.log2(self.usual_strickler / strickler))
        self.is_adverse = self.slope_pct < 0
        steeper = np.fmax(*largest_beside(self.evidence, self.slope_pct))
        flat = (self.slope_pct < _FLAT_PCT) & (_FLAT_RATIO * self.slope_pct < steeper)
        self.is_flat = ~self.is_adverse & (flat | (self.slope_pct == 0))
        climb = np.nan_to_num(-self.slope_pct / 100 * numbers(self.evidence.links, "length_m"))
        steps = np.log2(np.fmax(4 * climb / self.height_m, 1)).clip(max=3)
        self.strength = np.maximum.reduce([self.narrowness, self.roughness, steps])
        self.score = self.rise_m * np.where(self.rise_m > 0, 2**self.strength, 1)

    def _trace(self, backwater: bool) -> None:
        """Find the controlling node of each node. In a routing with no backwater, it is itself."""
        count = len(self.head_m)
        main, self.holder = np.full((2, count), -1)
        by_flow, by_score = np.argsort(self.flow_l_s), np.argsort(self.score)
        main[self.starts[by_flow]] = by_flow  # The last, and so the largest, stays.
        wet = by_score[self.flow_l_s[by_score] > 0]
        self.holder[self.starts[by_score]] = by_score
        self.holder[self.starts[wet]] = wet
        self.main, here = main, np.arange(count)
        self.downstream = Forest(np.where(main >= 0, self.ends[main], here))
        follows = (main >= 0) & self.drowned[main] & backwater
        self.node_score = np.where(self.holder >= 0, self.score[self.holder], self.backs_up_m)
        self.control = Forest(np.where(follows, self.ends[main], here)).best(self.node_score)
