"""The outages of one model, as a worker solves them."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.outage.idle import IdleLinks
from hydrolink.analyses.sweeps.audited import BREACHED
from hydrolink.analyses.sweeps.chunks import NOT_CONVERGED
from hydrolink.analyses.sweeps.reserve import Reserve
from hydrolink.analyses.sweeps.validity import Unconfirmed, Validity
from hydrolink.core.audit import AuditEntry
from hydrolink.core.numerics.graph import components, joined_to
from hydrolink.core.tasks import Failure
from hydrolink.core.text import Text
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit.reading import FLOW_L_S, Reading, Test
from hydrolink.engines.epanet.codes import Link, Node, State
from hydrolink.engines.epanet.inventory import demand_law, take_inventory
from hydrolink.engines.epanet.steady import CLOSE_CALL_M, SteadySolver
from hydrolink.engines.epanet.toolkit import Project

Closure = tuple[int, ...]
"""The numbers of the links that an outage closes."""

MIN_DROP_M = 0.01
"""A customer who loses less pressure than this is not affected: it is within the solver's error."""

LOST_LINKS = Test(
    "intent.lost_links",
    Text("Links out of service carry no flow"),
    Text("flow in a link that is out of service"),
)


class OutageOutcome(NamedTuple):
    """What an outage adds to the base case. ``worst`` is -1 if nobody has too low a pressure.

    ``tank_lasts_h`` is the estimated time until a tank that the outage drains faster is empty.
    """

    unserved_l_s: float
    cut_off_l_s: float
    cut_off_junctions: int
    cut_off_inhabitants: float
    under_pressure_l_s: float
    under_pressure_junctions: int
    under_pressure_inhabitants: float
    worst: int
    worst_pressure_m: float
    tank_lasts_h: float = math.nan


class _Solved(NamedTuple):
    """The customers' pressures, which of the switching links are closed, and the audit."""

    pressure_m: np.ndarray
    closed: np.ndarray
    readings: list[Reading]
    breach: AuditEntry | None
    lasts_h: float


@dataclass(frozen=True)
class OutageSetup:
    """For a steady, pressure-driven model: each customer's number, minimum pressure and people.

    ``opened`` are the links that the scenario's controls, rules or speed patterns may open.
    """

    customers: tuple[int, ...]
    minimum_m: tuple[float, ...]
    inhabitants: tuple[float, ...]
    opened: tuple[int, ...]

    def begin(self, solver: SteadySolver) -> OutageSolver:
        """Get ready to solve the outages."""
        return OutageSolver(self, solver)


class OutageSolver:
    """Closes each set of links in turn in one open project."""

    def __init__(self, setup: OutageSetup, solver: SteadySolver) -> None:
        assert solver.base
        self._solver, project, base = solver, solver.project, solver.base
        self._customers = customers = np.array(setup.customers, dtype=int)
        law, self._people = demand_law(project), np.array(setup.inhabitants)
        # EPANET needs some pressure for the full demand, even if the limit is zero.
        self._minimum, self._share = np.maximum(setup.minimum_m, law.required_m), law.share
        self._read = solver.pressures(customers)
        self._validity = Validity(solver, customers)
        self._idle = IdleLinks(solver, setup.opened)
        self._reserve = Reserve(project, math.inf, None)
        self._had_water = ~base.cut_off[customers]
        self._before = self._read()
        self._closed = base.state <= State.CLOSED
        self._ends = np.array(project.ends)
        # These links may reopen or cannot be closed, unless the model is changed.
        self._controlled = {link for link, _ in project.controls()}
        self._controlled.update(np.flatnonzero(project.types("link") == codes.CHECK_VALVE_PIPE))
        self._controlled.update(np.flatnonzero(project.values("link", Link.SPEED_PATTERN)))
        # EPANET's own figure for the required demand includes leaks.
        inventory = take_inventory(project.model, project.engine, solvable=False)
        asked = inventory.first_demands()
        self._inflows = np.flatnonzero((asked < 0) & ~base.cut_off)
        self._demand_l_s = np.maximum(asked[customers], 0)
        self._from_inflow_l_s = inventory.first_demands(0)[customers] - self._demand_l_s

    def run(self, cases: Sequence[Closure]) -> Iterator[OutageOutcome | Unconfirmed | Failure]:
        """The outcome of each outage."""
        # The links that stay open throughout are merged once, which leaves little to search.
        changing = np.union1d(np.flatnonzero(self._solver.switching), np.concatenate(cases))
        fixed = np.delete(self._ends, np.union1d(changing, np.flatnonzero(self._closed)), axis=1)
        label = components(len(self._solver.reader.is_junction), *fixed)
        parts, part = np.unique(label, return_inverse=True)
        sources = np.isin(np.arange(len(parts)), part[~self._solver.reader.is_junction])

        def cut_off(closed: np.ndarray) -> np.ndarray:
            starts, ends = part[self._ends[:, changing[~closed[changing]]]]
            return ~joined_to(sources, components(len(parts), starts, ends))[part]

        return (self._case(closure, cut_off) for closure in cases)

    def _case(
        self, closure: Closure, cut_off: Callable[[np.ndarray], np.ndarray]
    ) -> OutageOutcome | Unconfirmed | Failure:
        closed = self._closed & ~self._solver.switching
        closed[list(closure)] = True
        found = self._solve(closure) if self._controlled.isdisjoint(closure) else None
        if found is None:
            if (dry := cut_off(closed))[self._customers].all():
                return self._impact(np.zeros(len(self._customers)), self._had_water)
            found = self._solve_separately(closure, dry)
        if found is None and (unsupplied := self._unsupplied_valves(closed)):
            closure, closed[unsupplied] = (*closure, *unsupplied), True
            found = self._solve_separately(closure, cut_off(closed))
        if found is not None:
            closed[self._solver.switching] |= found.closed
            # EPANET has forced any inflow that is cut off through the closed link.
            if (dry := cut_off(closed))[self._inflows].any():
                found = self._solve_separately(closure, dry)
        if found is None:
            return NOT_CONVERGED
        if not self._solver.keep(found.readings):
            return BREACHED
        lost = dry[self._customers] | (found.pressure_m == -np.inf)
        outcome = self._impact(found.pressure_m, lost & self._had_water)
        outcome = outcome._replace(tank_lasts_h=found.lasts_h)
        breach = found.breach or self._idle.breach(closure, dry)
        return Unconfirmed(outcome, breach) if breach else outcome

    def _solve(self, closure: Closure) -> _Solved | None:
        if not self._solver.solve(closure):
            return None
        pressure = self._read()
        if self._solver.warm_started and self._close_call(pressure):
            self._solver.forget()
            return self._solve(closure)
        readings, breach = _audit(self._solver, closure), self._validity.breach(self._solver)
        return _Solved(pressure, self._solver.closed(), readings, breach, self._reserve.lasts_h())

    def _solve_separately(self, closure: Closure, cut_off: np.ndarray) -> _Solved | None:
        """Solve in a separate project, with changes that could not be undone.

        The links are freed from their controls. The part that is cut off neither draws nor supplies
        water, which also helps where only that part would not converge.
        """
        with Project(self._solver.project.model, self._solver.project.engine) as spare:
            for link in self._controlled.intersection(closure):
                spare.release_link(link)
            for node in np.flatnonzero(cut_off).tolist():
                spare.set("node", Node.EMITTER, node, 0)
                for category in range(spare.get("getnumdemands", ctypes.c_int, node + 1)):
                    spare.call("setbasedemand", node + 1, category + 1, 0.0)
            solver = SteadySolver(spare, closure, ledger=self._solver.ledger)
            if solver.base is None:
                return None
            closed = solver.base.state <= State.CLOSED
            pressure = solver.pressures(self._customers)()
            readings, breach = _audit(solver, closure), self._validity.breach(solver)
            lasts_h = self._reserve.lasts_h(spare)
            return _Solved(pressure, closed[self._solver.switching], readings, breach, lasts_h)

    def _unsupplied_valves(self, closed: np.ndarray) -> list[int]:
        """The pressure valves whose inlet has no supply.

        They carry nothing, but EPANET may keep switching their state and never converge.
        """
        valves = np.isin(self._solver.project.types("link"), (codes.PRV, codes.PSV)) & ~closed
        is_source = ~self._solver.reader.is_junction
        part = components(len(is_source), *self._ends[:, ~(closed | valves)])
        inlets, outlets = self._ends[:, valves]
        wet = joined_to(is_source, part)
        while (opening := wet[inlets] & ~wet[outlets]).any():
            wet |= np.isin(part, part[outlets[opening]])
        return list(np.flatnonzero(valves)[~wet[inlets]].tolist())

    def _close_call(self, pressure: np.ndarray) -> bool:
        """Whether a small error could decide if any customer has too low a pressure."""
        had = self._had_water
        threshold = np.minimum(self._minimum, self._before - MIN_DROP_M)
        spare = (pressure[had] - threshold[had]).min(initial=np.inf)
        return bool(abs(spare) < CLOSE_CALL_M / 2)

    def _impact(self, pressure: np.ndarray, dry: np.ndarray) -> OutageOutcome:
        """The losses of the customers. One customer's gain does not offset another's loss.

        Pressure drops under ``MIN_DROP_M`` are counted only if some customer has a larger one.
        """
        dropped = self._had_water & ~dry & (pressure < np.minimum(self._before, self._minimum))
        low = np.flatnonzero(dropped & (pressure < self._before - MIN_DROP_M))
        worst = low[pressure[low].round(6).argmin()] if len(low) else None
        lost = float(self._demand_l_s[dry] @ self._share(self._before[dry]))
        lost += float(self._from_inflow_l_s[dry].sum())
        shares = self._share(self._before[dropped]) - self._share(pressure[dropped])
        short = self._demand_l_s[dropped] @ shares if len(low) else 0
        return OutageOutcome(
            lost + float(short),
            *(lost, int(dry.sum()), float(self._people[dry].sum())),
            *(float(self._demand_l_s[low].sum()), len(low), float(self._people[low].sum())),
            -1 if worst is None else int(self._customers[worst]),
            math.nan if worst is None else float(pressure[worst]),
        )


def _audit(solver: SteadySolver, closure: Closure) -> list[Reading]:
    """The readings of the latest solution, with the largest flow in any lost link."""
    project = solver.project
    flow, link = max((abs(project.value("link", Link.FLOW, link)), link) for link in closure)
    flow *= project.units.flow_l_s
    return [*solver.readings, Reading(LOST_LINKS, "link", link, 0.0, flow, "l/s", flow / FLOW_L_S)]
