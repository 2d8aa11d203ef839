"""A model, exported as layers and edited there, against the same edit made to its file."""

import contextlib
import re
import sqlite3

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from hydrolink.core.errors import InputError
from hydrolink.outputs.formats import network
from hydrolink.outputs.formats.settings import Settings

WATER = """[JUNCTIONS]
A 20 50 day
B 25 999
C 10 20
D 10 30
[RESERVOIRS]
R 60
[TANKS]
T 150 10 0 20 30 0 shape
[PIPES]
P1 A B 1000 8 120
P2 B T 500 8 110 2 Open
P3 B C 800 6 100 CV
[PUMPS]
U R A HEAD lift SPEED 1.1
[VALVES]
V C D 6 PRV 99 0.5
[STATUS]
V 40
[DEMANDS]
B 30 day
B 15
[EMITTERS]
C 0.5
[PATTERNS]
day 0.5 1.5 1
[CURVES]
lift 400 130
shape 0 0
shape 20 9000
[CONTROLS]
LINK U CLOSED AT TIME 2
[RULES]
RULE restart
IF SYSTEM TIME >= 3
THEN PUMP U STATUS IS OPEN
[TIMES]
DURATION 4
[OPTIONS]
UNITS GPM
QUALITY TRACE R
[COORDINATES]
R -10 0
A 0 0
B 304.8 0
T 304.8 152.4
C 548.64 0
D 560 0
"""

SEWER = """[OPTIONS]
FLOW_UNITS CFS
FLOW_ROUTING DYNWAVE
START_DATE 01/01/2020
END_DATE 01/01/2020
END_TIME 01:00
ROUTING_STEP 5
[RAINGAGES]
G INTENSITY 0:10 1 TIMESERIES storm
[SUBCATCHMENTS]
S G a 2 60 200 1 0
[SUBAREAS]
S 0.012 0.2 0.05 0.1 25 OUTLET
[INFILTRATION]
S 3 0.5 4 7 0
[JUNCTIONS]
A 100 8
B 98 0
[OUTFALLS]
O 90 FIXED 90.5 YES
[STORAGE]
W 94 12 1 FUNCTIONAL 0 0 300
[CONDUITS]
AB a B 300 0.013 0 0.5
BW B W 200 0.015 0 2
[ORIFICES]
gate W O SIDE 0.2 0.6 NO
[XSECTIONS]
AB CIRCULAR 1.5 0 0 0 2
BW TRAPEZOIDAL 2 1 1 2
gate CIRCULAR 1 0 0 0
[LOSSES]
AB 0.5 1 0
[DWF]
A FLOW 0.2 "" "day"
[INFLOWS]
B FLOW "" FLOW 1 1 0.1 day
[PATTERNS]
day HOURLY 2 1
[CONTROLS]
RULE half
IF SIMULATION TIME > 0.3
THEN ORIFICE gate SETTING = 0.5
[TIMESERIES]
storm FILE rain.dat
"""
MODELS = {"water": WATER, "sewer": SEWER}


@pytest.fixture
def export(solve, tmp_path):
    (tmp_path / "rain.dat").write_text("0:00 1\n0:10 2\n0:20 0\n")

    def run(kind, *statements):
        first = solve(f"kind: {kind}\nnetwork: model.inp", MODELS[kind])
        network.write(first, tmp_path, Settings())
        with contextlib.closing(sqlite3.connect(tmp_path / "network.gpkg")) as database:
            database.executescript(";".join(statements))
        return first

    return run


def assert_same(first, second):
    for group in ("nodes", "links", "subcatchments"):
        before, after = (getattr(each.scenarios["base"], group) for each in (first, second))
        pd.testing.assert_frame_equal(before, after, check_like=True, rtol=1e-6)


@pytest.mark.parametrize("kind", MODELS)
def test_a_model_comes_back_whole(export, solve, tmp_path, kind):
    first = export(kind)
    (tmp_path / "rain.dat").unlink()
    again = solve(f"kind: {kind}\nnetwork: network.gpkg")
    assert_same(first, again)
    pd.testing.assert_frame_equal(first.findings, again.findings)
    old, new = ([re.sub(r".*, line \d+", "", n) for n in r.warnings] for r in (first, again))
    # The layers leave out the demand of B that EPANET never uses, so its note goes too.
    assert new == [note for note in old if "replace the demand" not in note]
    assert again.network.repairs == []


@pytest.mark.parametrize(
    ("kind", "edits"),
    [
        (
            "water",
            {
                "UPDATE pipes SET diameter_mm = 254 WHERE id = 'P1'": ("1000 8", "1000 10"),
                "UPDATE junctions SET demand_l_s = 2 * demand_l_s WHERE id = 'B'": (
                    "30 day",
                    "60 day",
                ),
                "UPDATE valves SET pressure_m = pressure_m / 2": ("V 40", "V 20"),
                "UPDATE inp_patterns SET text = 'day 2 1'": ("day 0.5 1.5 1", "day 2 1"),
                "DELETE FROM inp_controls": ("LINK U CLOSED AT TIME 2", ""),
            },
        ),
        (
            "sewer",
            {
                "UPDATE conduits SET barrels = 1, strickler = 50 WHERE id = 'AB'": (
                    *("0 0 0 2", "0 0 0 1", "0.013", "0.02"),
                ),
                "UPDATE conduits SET invert_to_m = 30.1752 WHERE id = 'AB'": ("0 0.5\n", "0 1\n"),
                "UPDATE manholes SET inflow_l_s = 2 * inflow_l_s": ("FLOW 0.2", "FLOW 0.4"),
                "UPDATE inp_controls SET text = replace(text, '0.5', '0.1')": ("= 0.5", "= 0.1"),
            },
        ),
    ],
)
def test_edits_to_the_layers_take_effect(export, solve, kind, edits):
    export(kind, *edits)
    model = MODELS[kind]
    for words in edits.values():
        for old, new in zip(words[::2], words[1::2], strict=True):
            assert model.count(old) == 1
            model = model.replace(old, new)
    edited = solve(f"kind: {kind}\nnetwork: model.inp", model)
    assert_same(edited, solve(f"kind: {kind}\nnetwork: network.gpkg"))


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_drawn_branch_joins_and_a_deleted_node_takes_its_rows_along(export, solve, tmp_path):
    export(
        "water",
        "DELETE FROM junctions WHERE id IN ('C', 'D')",
        "DELETE FROM pipes WHERE id = 'P3'",
        "DELETE FROM valves",
    )
    branch = {"id": ["new"], "diameter_mm": [100.0], "hazen_williams_c": [130.0]}
    shapes = [shapely.LineString([(76.2, 0), (76.2, -40)])]
    frame = gpd.GeoDataFrame(branch, geometry=shapes)
    frame.to_file(tmp_path / "network.gpkg", layer="pipes", mode="a")
    again = solve("kind: water\nnetwork: network.gpkg")
    lengths = again.network.links["length_m"].dropna().to_dict()
    assert lengths == pytest.approx({"P1_1": 76.2, "P1_2": 228.6, "P2": 152.4, "new": 40})
    assert "missing_level" in {repair.kind for repair in again.network.repairs}


def test_cells_that_cannot_be_used_are_named_at_once(export, solve):
    export("sewer", "UPDATE conduits SET width_m = 1", "UPDATE orifices SET mu = NULL")
    with pytest.raises(InputError, match=r"(?s)AB: width_m does not apply.*gate: it has no mu"):
        solve("kind: sewer\nnetwork: network.gpkg")
