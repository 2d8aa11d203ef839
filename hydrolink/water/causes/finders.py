"""The kinds of cause that are looked for. To add one, write its function and list it here."""

from __future__ import annotations

from hydrolink.study.causes.evidence import Finder
from hydrolink.study.causes.low_velocity import slow_links
from hydrolink.water.causes import devices, faults, levels, shortage, stagnation, surge

FINDERS = [
    Finder(levels.odd_elevations, (*faults.LOW_PRESSURE, "water.pressure_max")),
    Finder(shortage.shortages, shortage.RULES),
    Finder(levels.high_sources, ("water.pressure_max",)),
    Finder(devices.pumps_off_curve, ("water.pump_curve",)),
    Finder(devices.valves_without_head, ("water.valve_flow", "water.valve_head")),
    Finder(devices.fast_pipes, ("water.velocity_max",)),
    Finder(stagnation.stale_water, stagnation.RULES),
    Finder(surge.surges, surge.RULES),
    Finder(slow_links, ("water.velocity_min", "water.main_velocity_min"), all_scenarios=True),
]
