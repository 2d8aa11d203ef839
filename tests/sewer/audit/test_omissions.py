"""Water, levels and changes that a run of SWMM would leave out without a message."""

import pytest

from hydrolink.analyses.blockage.cases import final_state
from hydrolink.analyses.sewer_study import SewerStudy
from hydrolink.core.tasks import Task
from hydrolink.engines.inp import InpFile
from hydrolink.readers.validation import validate
from hydrolink.readers.yaml_file import parse_yaml
from tests.sewer_support import breaches, case_model, flow, one_conduit, status
from tests.support import finding

STUDY = "kind: sewer\nnetwork: model.inp\n"
STORM = "rain: rome\ncases: storm\n"
LINE = (
    case_model("kinematic-level")
    .replace("KINWAVE", "DYNWAVE")
    .replace("STEP 30", "STEP 15")
    .replace("END_DATE 03/05", "END_DATE 03/04")
    .replace("END_TIME 00", "END_TIME 04")
)
"""Three conduits of 300 mm from A to O, with 10 l/s, for four hours."""
RAIN = """
[RAINGAGES]
G INTENSITY 0:30 1 TIMESERIES R
[SUBCATCHMENTS]
S G A 0.1 80 100 1 0
[SUBAREAS]
S 0.012 0.1 1 3 25 OUTLET
[INFILTRATION]
S 75 10 4 7 0
[TIMESERIES]
R 0:30 60
"""
LATE = "[OPTIONS]\nREPORT_START_DATE 03/04/2024\nREPORT_START_TIME {}\n"
WAVE = "[INFLOWS]\nA FLOW Q\n[TIMESERIES]\nQ {0} 1 0\nQ {0} 1.5 50\nQ {0} 2 0\n"
SLOW = "[HYDROGRAPHS]\nU G\nU ALL SHORT {} {} 1\n[RDII]\nB U 10\n"
LINKED = "[FILES]\nUSE INFLOWS up.txt\n"
PUMPED = case_model("closed-pump").replace("RULE_STEP 00:05:00", "")


def interface_file(node, year):
    head = f"SWMM5\ntitle\n3600\n1\nFLOW CMS\n1\n{node}\nNode Year Mon Day Hr Min Sec FLOW\n"
    return head + "".join(f"{node} {year} 3 4 {h} 0 0 {0.03 + h / 1000}\n" for h in range(6))


@pytest.mark.parametrize(
    ("extra", "study", "test"),
    [
        (RAIN + LATE.format("03:00"), "", "peak_rain"),
        (RAIN + LATE.format("00:40"), "", None),
        (RAIN, "defaults: {warm_up_h: 3}", "peak_rain"),
        (RAIN.replace("TIMESERIES R", "FILE r.dat X MM"), "defaults: {duration_h: 2}", "peak_rain"),
        (RAIN.replace("R 0:30", "R 3:45").replace("80 100", "80 2"), "", "peak_level"),
        (RAIN.replace("100 1 0", "100 0 0"), "", "runoff_routed"),
        (RAIN.replace("S G A", "S G S"), "", "runoff_routed"),
        ("[OPTIONS]\nMIN_SURFAREA 20\n", "", "manhole_area"),
        (WAVE.format("03/04/2024"), "", None),
        (WAVE.format("04/03/2024"), "", "peak_inflow"),
        (WAVE.format("") + LATE.format("03:00"), "", "peak_inflow"),
        (LINKED, "", "peak_inflow"),
        (RAIN + SLOW.format(0.001, 1) + "[HYDROGRAPHS]\nU NOV LONG 0.3 9 1", STORM, "wet_season"),
    ],
    ids=[
        *("before_report", "into_report", "warm_up", "rain_file", "cut_short", "level", "loop"),
        "manhole_area",
        *("right_date", "wrong_date", "wave_before_report", "interface_date", "month"),
    ],
)
def test_water_that_the_results_leave_out_withholds_a_pass(solve, tmp_path, extra, study, test):
    (tmp_path / "r.dat").write_text("X 2024 3 4 0 0 2\nX 2024 3 4 3 0 60\n")
    (tmp_path / "up.txt").write_text(interface_file("A", 2023))
    result = solve(STUDY + study, LINE + extra)
    assert breaches(result) == ({test: "not_evaluated"} if test else {})
    assert status(result, "flooding", "A") == ("not_evaluated" if test else "pass")


@pytest.mark.parametrize(
    ("edits", "test"),
    [
        (("NORMAL", "TIMESERIES T\n[TIMESERIES]\nT 04/03/2024 0 9 3 14"), "high_water"),
        (("DYNWAVE", "KINWAVE", "0 0 0 1\nBC", "0 0 0 1 6\nBC"), "routing_method"),
        (
            (
                *("A 12 2.5\n", "", "[OUTFALLS]"),
                "[STORAGE]\nA 12 2.5 0 TABULAR K\n[CURVES]\nK STORAGE 0 2 0.02 4\n[OUTFALLS]",
            ),
            "storage_curve",
        ),
    ],
    ids=["tide_date", "culvert", "storage_curve"],
)
def test_what_swmm_ignores_or_makes_up_withholds_a_pass(solve, edits, test):
    model = LINE
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        model = model.replace(old, new)
    result = solve(STUDY, model)
    assert breaches(result) == {test: "not_evaluated"}
    assert status(result, "flooding", "A") == "not_evaluated"


def test_a_dry_case_keeps_the_base_flow_of_an_interface_file(solve, tmp_path):
    (tmp_path / "up.txt").write_text(interface_file("B", 2024))
    result = solve(STUDY + "cases: mean", LINE + LINKED)
    assert flow(result, "CO") == pytest.approx(10 + 30, rel=0.005)
    assert not breaches(result)


def test_a_dry_case_has_no_melting_snow_or_draining_barrels(solve):
    wet = """
[TEMPERATURE]
TIMESERIES T
SNOWMELT 1 0.5 0.6 0 45 0
[TIMESERIES]
T 0 15 100 15
[SNOWPACKS]
P IMPERVIOUS 0.3 0.3 0 0.1 500 0 0
[LID_CONTROLS]
L RB
L STORAGE 1500 0.75 0 0
L DRAIN 1 0.5 0 0
[LID_USAGE]
S L 1 300 0 100 0 0
"""
    result = solve(STUDY + "cases: mean", LINE + RAIN.replace("100 1 0", "100 1 0 P") + wet)
    assert flow(result, "AB") == pytest.approx(10, rel=0.002)


def test_runoff_from_a_hot_start_is_no_proof_of_self_cleansing(solve, runner, tmp_path):
    model = LINE.replace("FLOW 10", "FLOW 0.3") + RAIN.replace("0.1 80 100 1", "3 80 2 0.1")
    model = model.replace("R 0:30", "R 3:30")
    (state,) = runner.run([Task("rain", final_state, (InpFile(model).model(),))])
    (tmp_path / "h.hsf").write_bytes(state)
    result = solve(STUDY + "cases: mean", model + "[FILES]\nUSE HOTSTART h.hsf\n")
    assert status(result, "velocity_mean", "AB") == "not_evaluated"


def test_a_small_branch_is_run_until_it_has_filled(solve):
    """It takes under 2 % of the inflow, and its 20 m³ are full after 11 hours."""
    branch = "E FLOW 0.5\n[STORAGE]\nE 12 2 0 FUNCTIONAL 0 0 10\n[WEIRS]\nW E B TRANSVERSE 3 1.8\n"
    model = LINE.replace("FLOW 10", "FLOW 40") + branch + "[XSECTIONS]\nW RECT_OPEN 1 1 0 0\n"
    flood = finding(solve(STUDY + "cases: mean", model), "sewer.flooding", "E")
    assert flood.value == pytest.approx(0.5 * 3.6 * 16 - 20, rel=0.02)


def test_a_storm_is_run_until_its_infiltration_peaks(solve):
    """A triangle of 12 h that peaks after 6 h, with a tenth of the rain on 10 ha."""
    slow = SLOW.format(0.1, 6) + "[OPTIONS]\nIGNORE_RDII YES\n"
    storm = solve(STUDY + STORM, LINE + RAIN + slow).scenarios["storm"]
    peak = 0.1 * storm.subcatchments.at["S", "rain_mm"] * 10e4 / (6 * 3600)
    assert storm.nodes.at["B", "lateral_max_l_s"] == pytest.approx(peak, rel=0.05)


def test_saved_runoff_does_not_hide_a_change_of_a_subcatchment(solve, tmp_path):
    (tmp_path / "r.rof").write_bytes(b"never read")
    study = STUDY + "changes: [{subcatchments: S, impervious_pct: 100}]"
    result = solve(study, LINE + RAIN + "[FILES]\nUSE RUNOFF r.rof\n")
    assert flow(result, "AB") == pytest.approx(10 + 60 * 1000 / 3600, rel=0.02)


def test_a_new_area_gives_the_storm_of_a_network_that_has_it(solve):
    area = "subcatchments: [{{id: S, outlet: A, area_ha: {}, impervious_pct: 5}}]".format
    change = "changes: [{subcatchments: S, area_ha: 60}]"
    changed, typed = (
        solve(one_conduit("diameter_mm: 2000", network=area(ha), flow=0) + STORM + more)
        for ha, more in ((1, change), (60, ""))
    )
    assert flow(changed, "AB") == pytest.approx(flow(typed, "AB"), rel=1e-3)


@pytest.mark.parametrize(("tide", "limit"), [(11.6, 0), (9, 15)], ids=["tide", "flood"])
def test_an_overflow_does_not_pass_behind_a_tide_or_below_a_flood(solve, tide, limit):
    weir = "[OUTFALLS]\nR 9 TIDAL T YES\n[WEIRS]\nW B R TRANSVERSE 0.1 1.84\n"
    weir += f"[XSECTIONS]\nW RECT_OPEN 1 3 0 0\n[CURVES]\nT TIDAL 0 9 6 {tide} 12 9 24 9\n"
    study = STUDY.replace("model.inp", "{inp: model.inp, attributes: [{links: W, role: overflow}]}")
    model = LINE.replace("0.0125 0 0\nBC", f"0.0125 0 0 0 {limit}\nBC") + weir
    result = solve(study + "cases: dilution", model)
    assert status(result, "overflow_dilution", "W") == "not_evaluated"


def test_a_well_that_swmm_widens_does_not_pass_on_starts(solve):
    """Its 1 m³ fills and empties 24 times an hour, and the 7 m³ that SWMM uses under 4 times."""
    model = PUMPED.replace("0 0 4 0 0", "0 0 1 0 0") + "[OPTIONS]\nMIN_SURFAREA 7\n"
    result = solve(STUDY + "cases: mean", model)
    assert status(result, "pump_starts", "P") == "not_evaluated"


@pytest.mark.parametrize(("head", "expected"), [(1, "not_evaluated"), (5, "pass")])
def test_a_standby_pump_must_be_able_to_lift_the_water(solve, head, expected):
    """The lift is over 3 m."""
    standby = f"QC PUMP3 {head} 30 {head + 0.5} 15\n[PUMPS]\nQ W D QC OFF 2 0.5\n"
    result = solve(STUDY + "cases: mean\noutages: {links: P, duration_h: 1}", PUMPED + standby)
    assert finding(result, "outage.flooding", "P").status == expected


@pytest.mark.parametrize(("section", "depth"), [("RECT_OPEN 0.3 0.3", 2.5), ("DUMMY 0 0", 0.4)])
def test_a_blockage_floods_over_a_bank_or_behind_a_dummy_link(solve, section, depth):
    """A bypass holds the water at 12.5 m, which is above the bank, and above the ground at A."""
    model = LINE.replace("AB CIRCULAR 0.3 0", f"AB {section}").replace("A 12 2.5", f"A 12 {depth}")
    model += "[WEIRS]\nW B C TRANSVERSE 1.5 1.8\n[XSECTIONS]\nW RECT_OPEN 0.5 1 0 0\n"
    result = solve(STUDY + "cases: mean\noutages: {links: BC, duration_h: 12}", model)
    assert finding(result, "outage.flooding", "BC").status == "fail"


def test_what_limits_a_change_or_a_flow_is_noted(solve):
    model = PUMPED.replace("AB A B 100 0.0125 0 0", "AB A B 100 0.0125 0 0 0 9") + RAIN
    model = model.replace("DO D O 100 0.0125", "DO D O 100 0.00125")
    study = STUDY + "defaults: {duration_h: 0.2, changes: [{links: [BW, P], diameter_mm: 400}]}"
    notes = " ".join(solve(study, model + "[OPTIONS]\nIGNORE_RAINFALL YES\n").warnings)
    for words in ("applied to P:", "conduits: AB.", "IGNORE_RAINFALL", "its unit (DO)."):
        assert words in notes


def test_the_network_table_follows_the_studys_changes(solve):
    study = STUDY + "changes: [{links: '*', height_m: 0.5, material: pvc}]\n"
    result = solve(study + "defaults: {duration_h: 0.2}", PUMPED)
    columns = ["shape", "diameter_mm", "height_m", "strickler"]
    shown, run = result.network.links[columns], result.scenarios["base"].links[columns]
    assert shown.at["AB", "diameter_mm"] == 500
    assert shown.round(3).equals(run.round(3))


@pytest.mark.parametrize("key", ["sizing", "remedy", "storm_flows"])
def test_a_bare_key_asks_for_the_analysis_with_its_defaults(key):
    study = validate(SewerStudy, parse_yaml(f"{one_conduit()}{key}:\n", "study.yaml"))
    assert getattr(study, key) is not None


def test_a_bare_key_with_nothing_to_work_on_gets_a_note(solve):
    notes = " ".join(solve(one_conduit() + "sizing:\nstorm_flows:\n").warnings)
    assert "left to size" in notes and "need a design storm" in notes


AQUIFER = (
    "[AQUIFERS]\nQ .5 .15 .3 5 5 10 .35 5 0 5 14 .3\n[GROUNDWATER]\nS Q B 15 .3 1 0 0 0 0 12\n"
)


@pytest.mark.parametrize(
    ("option", "extra", "study"),
    [
        ("IGNORE_RAINFALL", RAIN.replace("A 0.1", "A 2"), ""),
        ("IGNORE_RDII", RAIN + SLOW.format(0.2, 0.5), ""),
        ("IGNORE_GROUNDWATER", RAIN.replace("A 0.1", "A 2") + AQUIFER, "cases: peak"),
    ],
    ids=["rain", "infiltration", "groundwater"],
)
def test_an_option_that_keeps_water_out_cannot_clear_a_failure(solve, option, extra, study):
    whole, without = (
        solve(STUDY + study, f"{LINE}{extra}[OPTIONS]\n{option} {word}\n") for word in ("NO", "YES")
    )
    assert status(whole, "filling", "BC") == "fail"
    assert status(without, "filling", "BC") == "not_evaluated"
    assert breaches(without) == {"ignored_water": "not_evaluated"}
