"""An exported network, against the study whose changes it should have."""

import pandas as pd
import pytest

from hydrolink.outputs.formats import Settings, network
from tests.gis.test_round_trip import MODELS

WATER = """cases: [mean]
defaults: {duration_h: 6}
network:
  material: steel
  reservoirs: [{id: R, head_m: 20}]
  tanks: [{id: T, elevation_m: 50, diameter_m: 4, level_m: 2, level_max_m: 4}]
  junctions:
    - {id: A, elevation_m: 5}
    - {id: B, elevation_m: 5, demand_l_s: 4}
    - {id: C, elevation_m: 5, demand_l_s: 2}
  pumps:
    - {id: U, from: R, to: A, curve: [{flow_l_s: 12, head_m: 36}],
       tank: T, start_level_m: 1, stop_level_m: 3.8}
  pipes:
    - {id: P1, from: A, to: T, length_m: 300, diameter_mm: 150}
    - {id: P2, from: T, to: B, length_m: 900, diameter_mm: 100, roughness_mm: 2}
    - {id: P3, from: B, to: C, length_m: 900, diameter_mm: 80}
"""
SEWER = """cases: [mean]
network:
  material: concrete
  manholes:
    - {id: A, invert_m: 10, ground_m: 14, inflow_l_s: 20}
    - {id: B, invert_m: 9, ground_m: 14}
  outfalls: [{id: O, invert_m: 8}]
  conduits:
    - {id: AB, from: A, to: B, length_m: 100, shape: egg, height_m: 0.6, strickler: 40}
    - {id: BO, from: B, to: O, length_m: 100, diameter_mm: 300}
"""
CASES = {
    "water model": (
        "water",
        "network: model.inp\n",
        """[{links: P1, diameter_mm: 150, hazen_williams_c: 90}, {links: U, status: open},
        {links: V, pressure_m: 15}, {nodes: R, head_m: 22}, {nodes: T, level_m: 4}]""",
    ),
    "sewer model": (
        "sewer",
        "network: model.inp\n",
        """[{links: AB, diameter_mm: 250}, {links: gate, status: closed},
        {nodes: W, add_volume_m3: 40}, {subcatchments: S, impervious_pct: 90}]""",
    ),
    "described water": (
        "water",
        WATER,
        """[{links: P2, diameter_mm: 125, material: pvc}, {links: P1, roughness_mm: 3},
        {links: P3, reducing_valve: {feeds: C, pressure_m: 25}}, {nodes: T, add_volume_m3: 10},
        {links: P2, booster: {feeds: B, flow_l_s: 6, head_m: 9}}, {links: U, stop_level_m: 2.5}]""",
    ),
    "described sewer": (
        "sewer",
        SEWER,
        """[{links: AB, diameter_mm: 250, material: pvc}, {links: BO, strickler: 50},
        {nodes: B, add_volume_m3: 40}, {nodes: O, water_level_m: 8.2}]""",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_an_export_gives_the_results_of_the_changed_network(solve, tmp_path, case):
    kind, study, changes = CASES[case]
    (tmp_path / "rain.dat").write_text("0:00 1\n0:10 2\n0:20 0\n")
    first = solve(f"kind: {kind}\n{study}changes: {changes}", MODELS[kind])
    network.write(first, tmp_path, Settings())
    again = solve(f"kind: {kind}\n{study.partition('network:')[0]}network: network.gpkg")
    for group in ("nodes", "links"):
        before, after = (getattr(*each.scenarios.values(), group) for each in (first, again))
        pd.testing.assert_frame_equal(before, after, check_like=True, rtol=1e-4)


def test_changes_of_demand_stay_in_the_study_and_a_note_says_so(solve, tmp_path):
    changes = "changes: [{nodes: B, demand_factor: 2}, {links: U, speed: 1.1}]"
    first = solve(f"kind: water\n{WATER}{changes}", out=tmp_path, formats=["network"])
    assert first.warnings[-1].endswith("must stay in the study: demand_factor, speed.")
    (junction,) = (each for each in first.network.parts()["junctions"] if each["id"] == "B")
    assert junction["demand_l_s"] == 4
