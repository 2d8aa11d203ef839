"""The fire cases of one model, as a worker solves them."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.fire.audit import DrawnFlow
from hydrolink.analyses.fire.limits import Limit, limit_of
from hydrolink.analyses.sweeps.audited import BREACHED
from hydrolink.analyses.sweeps.chunks import NOT_CONVERGED
from hydrolink.analyses.sweeps.reserve import Reserve, Tanks
from hydrolink.analyses.sweeps.validity import Unconfirmed, Validity
from hydrolink.core.tasks import Failure
from hydrolink.engines.epanet.codes import Node, Option
from hydrolink.engines.epanet.state import IMPOSSIBLE_PRESSURE_M
from hydrolink.engines.epanet.steady import CLOSE_CALL_M, SteadySolver

MAX_FLOW_L_S = 100_000.0
"""Where the search for the available flow gives up."""

_EXPONENT = 1.85
_MAX_TRIALS = 60
_FLOW_SHARE = 1e-3
_FLOW_L_S = 1e-3
_TOLERANCE_M = 0.02


class FireCase(NamedTuple):
    """A junction's number, and the flow drawn there."""

    node: int
    flow_l_s: float


class FireOutcome(NamedTuple):
    """Pressures are -inf where no water can reach, and ``worst`` is -1 with no other customer.

    ``lasts_h`` is the estimated time until a tank is empty, if the case could pass and that is
    within the fire's duration; ``available_for_h`` is the same at the available flow. ``limiting``
    is the node that meets its limit at that flow, and ``limiting_pump`` the pump that reaches the
    end of its curve. With -1 for the node, the flow is only a lower bound.
    """

    static_m: float
    residual_m: float
    worst: int = -1
    worst_m: float = math.nan
    lasts_h: float = math.nan
    available_l_s: float = math.nan
    limiting: int = -1
    limiting_pump: int = -1
    available_for_h: float = math.nan


@dataclass(frozen=True)
class FireSetup:
    """For a steady, demand-driven model: its customers' numbers, and the minimum pressures.

    Each limit is a warning band; the available flow is found at its lower end. A customer who is
    already below that counts only if the fire lowers the pressure by more than ``further_drop_m``.
    ``duration_h`` and ``low_tanks`` are for ``Reserve``.
    """

    customers: tuple[int, ...]
    hydrant_m: tuple[float, ...]
    customer_m: tuple[float, ...]
    further_drop_m: float
    search: bool
    duration_h: float
    low_tanks: Tanks | None

    def begin(self, solver: SteadySolver) -> FireSolver:
        """Get ready to solve the fires."""
        return FireSolver(self, solver)


class _Drawn(NamedTuple):
    """The pressure at the hydrant, and at each customer: +inf for the hydrant's own."""

    own_m: float
    others_m: np.ndarray


class FireSolver:
    """Draws each fire flow in turn from one open project."""

    def __init__(self, setup: FireSetup, solver: SteadySolver) -> None:
        assert solver.base
        self._setup, self._solver, base = setup, solver, solver.base
        self._project = project = solver.project
        self._drawn_flow = DrawnFlow(project, base)
        self._pattern = project.add_pattern()
        self._per_l_s = 1 / (project.units.flow_l_s * project.option(Option.DEMAND_MULTIPLIER))
        self._static = np.where(base.cut_off, -np.inf, base.head_m - solver.reader.elevation_m)
        self._customers = np.array([n for n in setup.customers if not base.cut_off[n]], dtype=int)
        self._position = {node: at for at, node in enumerate(self._customers.tolist())}
        self._read = solver.pressures(self._customers)
        self._validity = Validity(solver, self._customers)
        self._reserve = Reserve(project, setup.duration_h, setup.low_tanks)
        self._closed = solver.closed()
        before, minimum = self._static[self._customers], min(setup.customer_m)
        self._minimum_m = np.where(before < minimum, before - setup.further_drop_m, minimum)
        self._low = np.flatnonzero(before < minimum)

    def run(self, cases: Sequence[FireCase]) -> Iterator[FireOutcome | Unconfirmed | Failure]:
        """The outcome of each fire."""
        return map(self._case, cases)

    def _case(self, case: FireCase) -> FireOutcome | Unconfirmed | Failure:
        static, drawn = float(self._static[case.node]), self._draw(*case)
        if static == -math.inf and (drawn is None or drawn.own_m == -math.inf):
            available = (0.0, case.node) if self._setup.search else ()
            return FireOutcome(static, static, -1, math.nan, math.nan, *available)
        if drawn is None:
            return NOT_CONVERGED
        worst, worst_m, low_m = self._worst(drawn.others_m)
        gaps = [drawn.own_m - limit for limit in self._setup.hydrant_m]
        gaps += [worst_m - limit for limit in self._setup.customer_m]
        if self._solver.warm_started and any(abs(gap) < CLOSE_CALL_M for gap in (low_m, *gaps)):
            self._solver.forget()
            return self._case(case)
        intent = [self._drawn_flow.measure(*case)] if drawn.own_m > -math.inf else []
        if not self._solver.keep([*self._solver.readings, *intent]):
            return BREACHED
        fails = drawn.own_m < min(self._setup.hydrant_m) or worst_m < min(self._setup.customer_m)
        breach = None if fails else self._validity.breach(self._solver)
        lasts_h = math.nan if fails or breach else self._reserve.lasts_h()
        searched = self._search(case, drawn) if self._setup.search else ()
        outcome = FireOutcome(static, drawn.own_m, worst, worst_m, lasts_h, *searched)
        return Unconfirmed(outcome, breach) if breach else outcome

    def _draw(self, node: int, flow_l_s: float) -> _Drawn | None:
        project = self._project
        project.call("adddemand", node + 1, float(flow_l_s * self._per_l_s), self._pattern, b"")
        self._solver.rules.added_demand = flow_l_s / project.units.flow_l_s
        solved = self._solver.solve()
        project.call("deletedemand", node + 1, project.get("getnumdemands", ctypes.c_int, node + 1))
        if not solved:
            return None
        head = project.value("node", Node.HEAD, node) * project.units.length_m
        own = head - float(self._solver.reader.elevation_m[node])
        others = self._read()
        if not self._solver.warm_started and (self._solver.closed() > self._closed).any():
            # A customer who draws nothing at this instant keeps a pressure behind a closed link.
            others[self._solver.reader.read().cut_off[self._customers]] = -np.inf
        return self._at(node, own if abs(own) < IMPOSSIBLE_PRESSURE_M else -math.inf, others)

    def _at(self, node: int, own_m: float, others_m: np.ndarray) -> _Drawn:
        """At its own junction, only the hydrant's limit applies to a fire."""
        if node in self._position:
            others_m[self._position[node]] = np.inf
        return _Drawn(own_m, others_m)

    def _worst(self, others_m: np.ndarray) -> tuple[int, float, float]:
        """The lowest customer that counts, and its pressure.

        The third value is the smallest margin of the customers who were low before the fire.
        """
        counted, min_margin = others_m, math.inf
        if len(self._low):
            margin = others_m[self._low] - self._minimum_m[self._low]
            counted, min_margin = others_m.copy(), margin.min()
            counted[self._low[margin >= 0]] = np.inf
        if not len(counted) or (minimum := counted[counted.argmin()]) == np.inf:
            return -1, math.nan, min_margin
        # Of equal pressures the first is named, whatever the solver's last digits.
        first = (counted <= minimum + 1e-6).argmax()
        return int(self._customers[first]), float(minimum), min_margin

    def _search(self, case: FireCase, drawn: _Drawn) -> tuple[float, int, int, float]:
        """The available flow, the node or the pump that limits it, and how long the tanks give it.

        A physical limit joins the pressure limits only once a result has broken it.
        """
        node, minimum, limits = case.node, min(self._setup.hydrant_m), list[Limit]()
        solved: dict[float, _Drawn] = {case.flow_l_s: drawn}

        def margins(drawn: _Drawn, physical: list[float]) -> np.ndarray:
            return np.append(drawn.others_m - self._minimum_m, [drawn.own_m - minimum, *physical])

        def trial(flow_l_s: float) -> np.ndarray | None:
            solved.clear()
            if (drawn := self._draw(node, flow_l_s)) is None:
                return None
            # A flow that fails can only lower the result; one that passes must pass the audit too.
            solved[flow_l_s], found = drawn, margins(drawn, [each.margin() for each in limits])
            return found if found.min() < 0 or self._solver.keep(self._solver.readings) else None

        flow, lasts_h = case.flow_l_s, math.nan
        rest = self._at(node, self._static[node], self._static[self._customers])
        while True:
            at_rest = margins(rest, [each.at_rest for each in limits])
            at_flow = margins(solved[flow], [each.margin() for each in limits])
            flow, limiting = available_flow(trial, flow, at_rest, at_flow)
            if not flow or (flow not in solved and trial(flow) is None):
                break
            breach = self._validity.breach(self._solver)
            limit = breach and limit_of(breach, self._solver)
            if not limit or any(limit[:2] == each[:2] for each in limits):
                lasts_h = self._reserve.lasts_h()
                break
            limits.append(limit)
        if limiting is not None and limiting > (own := len(self._customers)):
            return flow, *limits[limiting - own - 1][:2], lasts_h
        nodes = np.append(self._customers, node)
        return flow, -1 if limiting is None else int(nodes[limiting]), -1, lasts_h


def available_flow(
    margins: Callable[[float], np.ndarray | None],
    flow: float,
    at_rest: np.ndarray,
    at_flow: np.ndarray,
) -> tuple[float, int | None]:
    """The maximum flow that leaves no margin negative, and which margin limits it, if any.

    ``margins`` returns None for a flow that cannot be solved. Each margin falls nearly as a power
    of the flow, so each is extrapolated from the last two trials. The first to reach zero gives the
    next flow to try.

    >>> fall = lambda flow: np.array([40 - (flow / 10) ** 2, 9 - (flow / 20) ** 2])
    >>> flow, limiting = available_flow(fall, 30, fall(0), fall(30))
    >>> round(flow), limiting
    (60, 1)
    """
    if -np.inf < at_rest.min() < 0:
        return 0.0, int(at_rest.argmin())
    low, margin, high, limiting = 0.0, np.inf, np.inf, None
    before: tuple[float, np.ndarray | None] = 0.0, at_rest
    now: np.ndarray | None = at_flow
    for trial in range(_MAX_TRIALS):
        if now is not None and now.min() >= 0:
            low, margin = flow, now.min()
        else:
            high, limiting = flow, None if now is None else int(now.argmin())
        guess, first = _first_zero(*before, flow, now)
        step = max(_FLOW_SHARE * low, _FLOW_L_S)
        if flow == low and margin < _TOLERANCE_M and guess < low + step:
            return low, first
        if high - low < step / 10 or low == MAX_FLOW_L_S:
            break
        # Aim slightly low, because only a flow that passes can be reported.
        guess *= 1 - _FLOW_SHARE / 10
        if not low < guess < high or (trial > 5 and trial % 2):
            guess = (low + high) / 2
        before, flow = (flow, now), min(guess, 10 * flow if high == np.inf else high, MAX_FLOW_L_S)
        now = margins(flow)
    return low, limiting


def _first_zero(
    flow_a: float, at_a: np.ndarray | None, flow_b: float, at_b: np.ndarray | None
) -> tuple[float, int | None]:
    if at_a is None or at_b is None:
        return math.inf, None
    a, b = flow_a**_EXPONENT, flow_b**_EXPONENT
    with np.errstate(all="ignore"):
        fall = (at_a - at_b) / (b - a)
        zeros = np.where((fall > 0) & np.isfinite(fall), b + at_b / fall, np.inf)
    first = int(zeros.argmin())
    return max(float(zeros[first]), 0) ** (1 / _EXPONENT), first
