"""Flow below vapour pressure and pumps past their curve, in solutions that are given by hand."""

import math
from types import SimpleNamespace as Stub

import numpy as np
import pytest

from hydrolink.analyses.sweeps.validity import Validity
from hydrolink.engines.epanet.codes import Link, State
from tests.status_support import rows

ENTRY = "test status element_type element_id asked found unit note"
NAMES = {"node": ["R", "Top", "Home"], "link": ["PU", "P"]}


def solver(top_m=0, flows=(5, 5), state=State.OPEN):
    """A reservoir, a pump, a junction with no demand, a pipe and a customer 50 m higher."""
    pressures = np.array([-50, top_m, top_m - 50], dtype=float)
    links = {Link.FLOW: np.array(flows) / 2, Link.STATE: np.array([state, State.PAST_CURVE])}
    project = Stub(
        units=Stub(flow_l_s=2),
        ends=(np.array([0, 1]), np.array([1, 2])),
        types=lambda kind: {"link": np.array([2, 1])}[kind],
        id_of=lambda kind, number: NAMES[kind][number],
        value=lambda kind, code, number: {"link": links}[kind][code][number],
    )
    project.reader = lambda kind, code, numbers: lambda: project.value(kind, code, numbers)
    return Stub(
        project=project,
        base=Stub(cut_off=np.isinf(pressures), state=links[Link.STATE], flow_l_s=np.array(flows)),
        reader=Stub(is_junction=np.array([False, True, True])),
        pressures=lambda nodes: lambda: pressures[nodes],
    )


def breach(case, base=None):
    return Validity(base or solver(), np.array([2])).breach(case)


def test_the_entries_name_the_element_and_its_value():
    vapour = "water would have to flow through Top at -12.0 m, which is below its vapour pressure"
    pump = "the pump PU would have to give 5.0 l/s, which is past the end of its curve"
    assert rows([breach(solver(-12)), breach(solver(state=State.PAST_CURVE))], ENTRY) == [
        ("physics.vapour", "not_evaluated", "junction", "Top", -10, -12, "m", vapour),
        ("physics.pump_range", "not_evaluated", "pump", "PU", None, 5, "l/s", pump),
    ]


@pytest.mark.parametrize(
    ("base_m", "case", "is_breach"),
    [
        (0, solver(-10), False),
        (0, solver(-10.1, (0.06, 0)), True),
        (0, solver(-10.1, (0, -0.06)), True),
        (0, solver(-50, (0.05, 0.05)), False),
        (0, solver(-math.inf), False),
        (-20, solver(-20.04), False),
        (-20, solver(-20.06), True),
        (-math.inf, solver(-10.1), True),
    ],
)
def test_a_low_pressure_counts_where_water_flows_and_the_case_lowers_it(base_m, case, is_breach):
    assert bool(breach(case, solver(base_m))) is is_breach


@pytest.mark.parametrize(("flow", "is_breach"), [(100.54, False), (100.56, True)])
def test_a_pump_that_is_already_past_its_curve_counts_if_its_flow_rises(flow, is_breach):
    base, case = (solver(flows=(each, each), state=State.PAST_CURVE) for each in (100, flow))
    assert bool(breach(case, base)) is is_breach
    assert breach(base, base) is None
