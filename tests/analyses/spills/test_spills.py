import re
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from swmm.toolkit import solver

import hydrolink
from hydrolink.analyses.spills import pieces, plan, rain, report
from hydrolink.core.results import StudyResult
from hydrolink.core.tasks import Failure, Task, run_one
from hydrolink.engines.inp import InpFile
from hydrolink.rules.pack import load_pack

DAY = 86400
MODEL = """[OPTIONS]
FLOW_UNITS LPS
FLOW_ROUTING DYNWAVE
START_DATE 12/20/2021
END_DATE 01/12/2022
ROUTING_STEP 30
VARIABLE_STEP 0.75
WET_STEP 0:05:00
DRY_STEP 1:00:00
[RAINGAGES]
G INTENSITY 1:00 1 TIMESERIES rain
[SUBCATCHMENTS]
S G J 5 60 200 1 0
[SUBAREAS]
S 0.015 0.2 1.5 5 25 OUTLET
[INFILTRATION]
S 60 6 4 7 0
[JUNCTIONS]
J 52 1
[STORAGE]
T 48 4 0 FUNCTIONAL 0 0 150
[OUTFALLS]
works 47 FREE
river 47 FREE
[CONDUITS]
C J T 300 0.013 0 2.5
[ORIFICES]
throttle T works SIDE 0 0.65
[WEIRS]
weir T river TRANSVERSE 2 1.8
[XSECTIONS]
C CIRCULAR 0.5 0 0 0
throttle CIRCULAR 0.07 0 0 0
weir RECT_OPEN 1.5 2 0 0
[DWF]
J FLOW 3
[TIMESERIES]
rain 50 20
rain 200 1
rain 287 15
rain 288 15
rain 400 50
rain 412 10
"""
"""A tank that takes half a day to empty. One storm spans the new year, and one floods J."""
RIVER = 2


def straight_through(text):
    """The volumes spilt and flooded in SWMM's own report. This is a task."""
    Path("own.inp").write_text(text)
    solver.swmm_run("own.inp", "own.rpt", "own.out")
    written = Path("own.rpt").read_text()
    spilt = re.search(r"river(?: +[\d.]+){3} +([\d.]+)", written.split("Outfall Loading")[1])
    flooded = re.search(r"Flooding Loss \.+ +[\d.]+ +([\d.]+)", written)
    return 1000 * float(spilt[1]), 1000 * float(flooded[1])


@pytest.fixture
def model(tmp_path):
    (path := tmp_path / "long.inp").write_text(MODEL)
    return path


def setup_of(**keys):
    file, start = InpFile(MODEL), datetime(2021, 12, 20)
    gauges = rain.model_readings(file, start)
    rain.remove_rain(file)
    return pieces.Setup(file.model(), start, 0.1, DAY, 3, **keys), gauges


def test_volumes_are_those_of_swmm_and_a_spill_over_new_year_counts_once(model, runner):
    result = hydrolink.spills(model, jobs=1)
    spilt, flooded = run_one(runner, Task("own", straight_through, (MODEL,)))
    spills, floods = result.tables["spills"], result.tables["flooding"]
    rows = spills[["outfall_id", "year", "count"]].to_numpy().tolist()
    assert rows == [["river", 2021, 2], ["river", 2022, 1]]
    assert spills["volume_m3"].sum() == pytest.approx(spilt, rel=0.01)
    assert floods["volume_m3"].sum() == pytest.approx(flooded, rel=0.02)
    assert floods[["node_id", "count"]].to_numpy().tolist() == [["J", 0], ["J", 1]]
    assert any("Flow was routed until" in note for note in result.warnings)
    assert result.warnings[0].startswith("Spills: 3, with ")
    # The spills hold runoff, and at most all the sewage that arrives while they last.
    dry_m3 = 0.003 * DAY * spills["measured_days"]
    minimum = 100 * spills["volume_m3"] * 20 / 300 / dry_m3
    maximum = minimum + 100 * 0.003 * 3600 * spills["hours"] / dry_m3
    assert result.tables["spill_years"]["load_pct"].between(minimum, maximum, "neither").all()


def test_a_drain_down_time_that_proves_too_short_is_lengthened(runner):
    keys = {"drain_s": 3600, "fill_s": 3600, "drained_m3": (30, 10)}
    setup, gauges = setup_of(overflows=(RIVER,), **keys)
    piece = pieces.Piece(0, 0, 0, 5 * DAY, gauges)
    assert run_one(runner, Task("", pieces.simulate_piece, (setup, piece))).drain_s >= 8 * 3600


def test_an_overflow_that_spills_in_dry_weather_is_never_skipped(model, tmp_path):
    model.write_text(MODEL.replace("J FLOW 3", "J FLOW 40"))
    times = pd.date_range("2022-03-01", periods=240, freq="h")
    record = pd.DataFrame({"time": times, "depth_mm": 0.0}).drop(range(100, 124))
    record.loc[50, "depth_mm"] = np.nan
    record.to_csv(tmp_path / "rain.csv", index=False)
    result = hydrolink.spills(model, gauge_series=tmp_path / "rain.csv", jobs=1)
    (row,) = result.tables["spills"].itertuples()
    assert (row.outfall_id, row.count, row.hours) == ("river", 1, pytest.approx(240, abs=5))
    assert row.measured_days == pytest.approx(10 - 25 / 24)
    assert list(result.tables["rain_gaps"]["start"]) == ["2022-03-03 02:00", "2022-03-05 04:00"]


@pytest.mark.parametrize(
    ("sewage_m3", "gap_days", "lost", "status"),
    [
        (1890, 0, False, "pass"),
        (1895, 0, False, "warn"),
        (1890, 2, False, "warn"),
        (10, 5, False, "not_evaluated"),
        (10, 0, True, "inconclusive"),
    ],
)
def test_the_load_is_a_share_of_the_measured_days(sewage_m3, gap_days, lost, status):
    """3 l/s are 94,608 m³ a year, and 2 % of that is 1,892 m³."""
    setup = pieces.Setup(None, datetime(2021, 1, 1), 0.1, DAY, 3, (0,), (0,))
    record = rain.Record({}, {"G": [(0, gap_days * DAY)]})
    totals = report.Totals(setup, (0, 365 * DAY), record, ["river"])
    outcome = pieces.Outcome({(2021, 0): pieces.Tally(1, 60, sewage_m3, sewage_m3, 0, 60)})
    totals.add(pieces.Piece(0, 0, 0, 365 * DAY, {}), Failure("crash") if lost else outcome)
    totals.write(result := StudyResult("test", "sewer", load_pack()))
    assert list(result.findings["status"]) == [status]
    assert result.tables["spills"]["count"].isna().all() == lost


def test_a_long_silence_is_a_gap_where_dry_intervals_are_left_out():
    gauge = rain.Gauge(3600, np.array([10.0, 60, 200]) * DAY, np.ones(3))
    assert rain.record_of({"G": gauge}, (0, 210 * DAY)).gaps == {
        "G": [(60 * DAY + 3600, 200 * DAY)]
    }


def test_a_rain_file_of_totals_in_inches_is_read_as_depths():
    text = MODEL.replace("INTENSITY 1:00 1 TIMESERIES rain", "CUMULATIVE 1:00 1 FILE r.dat A IN")
    file, start = InpFile(text), datetime(2021, 12, 20)
    file.files["r.dat"] = b"A 2021 12 21 0 0 1\nB 2021 12 21 0 0 9\nA 2021 12 21 1 0 1.5\n"
    gauge = rain.model_readings(file, start)["G"]
    assert list(gauge.depths_mm) == pytest.approx([25.4, 12.7])
    assert start + timedelta(seconds=gauge.times_s[1]) == datetime(2021, 12, 21, 1)


@pytest.mark.parametrize(
    ("added", "whole"),
    [
        ("[INFLOWS]\nJ FLOW rain", True),
        ("[CONTROLS]\nIF SIMULATION MONTH = 3", True),
        ("[EVAPORATION]\nTIMESERIES rain", True),
        ("[CONTROLS]\nIF SIMULATION CLOCKTIME > 8:00", False),
    ],
)
def test_a_model_whose_flows_depend_on_more_than_rain_runs_whole(added, whole):
    assert bool(plan.reason_to_run_whole(InpFile(MODEL + added))) == whole


def test_an_option_that_keeps_water_out_is_in_the_audit(solve):
    model = MODEL.replace("01/12/2022", "12/21/2021") + "[HYDROGRAPHS]\nU G\nU ALL SHORT 0.2 1 1\n"
    model += "[RDII]\nJ U 10\n[OPTIONS]\nIGNORE_RDII YES\n"
    result = solve("kind: sewer\nnetwork: model.inp\ncheck_scenarios: false\nspills: {}", model)
    (gap,) = (entry for _, entry in result.audit if entry.withholds)
    assert gap.touches_rule("spills.load") and "IGNORE_RDII" in gap.note
