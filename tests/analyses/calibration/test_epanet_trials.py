import contextlib

import numpy as np
import pytest

from hydrolink.analyses.calibration.epanet_trials import EpanetSetup
from hydrolink.analyses.calibration.trials import Closures, Probe, Trial
from hydrolink.core.model import Model
from tests.analyses.calibration.twins import PRESSURES, grid, run


def pumped(closed=""):
    return grid(tank={}, closed=closed, hours=0).replace("HEAD curve", "POWER 40")


def test_a_closure_that_stalls_a_pump_does_not_change_the_next_closure(runner):
    start = np.zeros(1)
    probes = [Probe("", point, start, start, start == 0) for point in PRESSURES]
    setup = EpanetSetup(Model(pumped().encode()), "wntr", [], probes)
    with contextlib.closing(setup.open()) as solver:
        (changes,) = solver.run([Closures(Trial(()), 0, ("feed", "P00-01"))])
    closed, as_it_is = (run(runner, pumped(link), PRESSURES, start)[0] for link in ("P00-01", ""))
    assert changes[1] == pytest.approx(closed - as_it_is, abs=0.01)
