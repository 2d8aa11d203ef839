import math

import pytest
from scipy.optimize import brentq

from hydrolink.core.errors import InputError
from tests.support import finding

BARLETTA = "length_m: 12414.84, material: acciaio"


@pytest.fixture
def pipe(design):
    return lambda keys: design(f"- {{kind: pipe, id: p, {keys}}}")


@pytest.fixture
def channel(design):
    return lambda keys: design(f"- {{kind: channel, id: c, {keys}}}")


def test_locone_first_reach_by_every_formula(pipe):
    result = pipe(f"{BARLETTA}, flow_l_s: 1231.36, diameter_mm: 1200")
    sheet = result.calculation("p")
    assert sheet["Delta_H"] == pytest.approx(10.30, abs=0.005)
    assert sheet["lambda_"] == pytest.approx(0.01647929, rel=1e-4)
    assert sheet["Re_r"] == pytest.approx(24.6, abs=0.05)
    assert "transitional" in sheet.find("Re_r").note
    rows = {row[0]: row for row in sheet.table("formulas").rows}
    assert len(rows) == 6
    assert rows["Bazin"][3:] == (pytest.approx(10.82, abs=0.01), "valid up to DN 500")
    assert result.verdict == "pass"


@pytest.mark.parametrize("formula", ["darcy", "bazin", "kutter", "strickler"])
def test_a_practical_formula_warns_unless_the_flow_is_fully_turbulent(pipe, formula):
    keys = f"formula: {formula}, darcy_ageing: 1, length_m: 100, flow_l_s: 100"
    keys += ", diameter_mm: 300, roughness_mm"
    assert finding(pipe(f"{keys}: 0.1"), "pipe.formula").status == "warn"
    assert finding(pipe(f"{keys}: 3"), "pipe.formula").status == "pass"


def test_the_regime_is_not_evaluated_without_a_roughness(pipe):
    result = pipe("formula: strickler, strickler: 90, length_m: 9, flow_l_s: 90, diameter_mm: 300")
    assert finding(result, "pipe.formula").status == "not_evaluated"


def test_baciacavallo_rising_main_by_hazen_williams(pipe):
    size = "material: pead, nominal_mm: 400, class_bar: 10"
    keys = "formula: hazen_williams, hazen_williams_c: 120, length_m: 40, flow_l_s: 400"
    result = pipe(f"{keys}, diameter_mm: 353")
    assert result.calculation("p")["Delta_H"] == pytest.approx(1.76, abs=0.005)
    assert finding(result, "water.velocity_max").status == "fail"
    assert pipe(f"{keys}, {size}").calculation("p")["D"] == 352.6


def test_laminar_flow_is_poiseuille(pipe):
    sheet = pipe("length_m: 100, flow_l_s: 0.01, diameter_mm: 20, roughness_mm: 0").calculation("p")
    assert sheet["Delta_H"] == pytest.approx(128 * 1.006e-6 * 1e-3 / (9.81 * math.pi * 0.02**4))


def test_solving_for_flow_and_for_diameter(pipe):
    flow = pipe(f"{BARLETTA}, loss_m: 10.30, diameter_mm: 1200").calculation("p")["Q"]
    assert flow == pytest.approx(1231.36, abs=0.5)
    sheet = pipe(f"{BARLETTA}, loss_m: 15, flow_l_s: 1231.36, class_bar: 16").calculation("p")
    assert (sheet["D_2"], sheet["D_1"]) == (998.4, 1199)
    share = sheet["L_2"] / sheet["L"]
    assert share * sheet["Y_2"] + (1 - share) * sheet["Y_1"] == pytest.approx(15)


def test_too_little_head_or_too_small_a_catalogue_fails(pipe):
    keys = f"{BARLETTA}, flow_l_s: 1231.36"
    assert finding(pipe(f"{keys}, diameter_mm: 1200, loss_m: 10.2"), "pipe.head").status == "fail"
    assert finding(pipe(f"{keys}, diameter_mm: 1200, loss_m: 10.4"), "pipe.head").status == "pass"
    assert finding(pipe(f"{keys}, class_bar: 16, loss_m: 1"), "pipe.head").status == "fail"


def test_local_losses_of_the_trani_branch_and_of_a_check_valve(pipe):
    keys = "length_m: 865.2, flow_l_s: 200, diameter_mm: 400, material: steel"
    sheet = pipe(f"{keys}, fittings: {{tee_branch: 1, butterfly_valve: 2}}").calculation("p")
    assert (sheet["Delta_H_f"], sheet["Delta_H_l"]) == pytest.approx((5.91, 0.30), abs=0.01)
    sheet = pipe(f"{keys}, components: [swing_check_valve]").calculation("p")
    assert sheet["Delta_H_l"] == pytest.approx(0.2)
    assert finding(pipe(f"{keys}, components: [ball_check_valve]"), "pipe.formula").status == "warn"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("length_m: 1, flow_l_s: 1", "one of: diameter_mm, nominal_mm, loss_m"),
        ("length_m: 1, flow_l_s: 1, diameter_mm: 50", "one of: material, roughness_mm"),
        ("length_m: 1, flow_l_s: 1, diameter_mm: 20, roughness_mm: 3", "tenth of its diameter"),
        ("length_m: 1, flow_l_s: 1, nominal_mm: 100, material: pvc, class_bar: 10", "no DN 100"),
        ("link: P1", "there are none to use"),
    ],
)
def test_bad_pipes(pipe, keys, message):
    with pytest.raises(InputError, match=message):
        pipe(keys)


@pytest.mark.parametrize(
    ("area", "radius", "keys", "flow"),
    [
        (0.83, 0.35, "strickler: 80, slope_pct: 0.25", 1650),
        (1.14, 0.41, "strickler: 60, slope_pct: 0.2", 1690),
    ],
)
def test_baciacavallo_inlet_and_outlet(channel, area, radius, keys, flow):
    """The report gives only A and R, so first find the circle and the depth that have them."""
    angle = brentq(lambda a: 2 * a**2 / (a - math.sin(a)) - area / radius**2, math.pi, 5)
    diameter = 2 * area / radius / angle
    depth = diameter * (1 - math.cos(angle / 2)) / 2
    sheet = channel(f"diameter_mm: {1000 * diameter}, depth_m: {depth}, {keys}").calculation("c")
    assert (sheet["A"], sheet["R"]) == pytest.approx((area, radius))
    assert sheet["Q"] == pytest.approx(flow, abs=5)


def test_a_half_full_pipe_carries_half_of_the_full_flow(channel):
    full = 1000 * 75 * math.pi / 4 * 0.25 ** (2 / 3) * 0.1
    keys = "slope_pct: 1, material: gres"
    result = channel(f"{keys}, diameter_mm: 1000, flow_l_s: {full / 2}")
    assert finding(result, "channel.filling").value == pytest.approx(50)
    assert result.calculation("c")["Q_full"] == pytest.approx(full)
    for share in (1.07, 1.2):  # 90 % full carries 1.066 of the full flow, and no depth over 1.076.
        assert channel(f"{keys}, diameter_mm: 1000, flow_l_s: {share * full}").verdict == "fail"
    sized = channel(f"{keys}, flow_l_s: {1.0658 * full}")
    assert sized.calculation("c")["D"] == pytest.approx(1000, abs=1)
    assert sized.verdict == "pass"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("width_m: 1, flow_l_s: 1", "width_m is not for the shape circular"),
        ("shape: rectangular, width_m: 1, flow_l_s: 1", "height_m is missing"),
        ("diameter_mm: 300, depth_m: 0.4", "above the section"),
    ],
)
def test_bad_channels(channel, keys, message):
    with pytest.raises(InputError, match=message):
        channel(f"slope_pct: 1, strickler: 70, {keys}")


@pytest.mark.parametrize(
    ("keys", "failed"),
    [
        ("material: gres, slope_pct: 1, depth_m: 0.32", set()),
        ("material: gres, slope_pct: 1, depth_m: 0.32, system: combined", {"filling"}),
        ("material: gres, slope_pct: 1, depth_m: 0.26, system: foul", {"filling_foul"}),
        ("material: cls, slope_pct: 4, depth_m: 0.2, system: storm", {"velocity_max_unlined"}),
        ("material: gres, slope_pct: 8, depth_m: 0.2, system: foul", {"velocity_max_foul"}),
        ("material: gres, slope_pct: 8, depth_m: 0.2, system: storm", set()),
    ],
)
def test_a_sewer_is_held_to_a_sewers_limits(channel, keys, failed):
    records = channel(f"diameter_mm: 400, {keys}").records
    assert {each.rule.partition(".")[2] for each in records if each.status == "fail"} == failed


@pytest.mark.parametrize(("slope", "expected"), [(0.5, "pass"), (6, "not_evaluated")])
def test_an_invert_of_unknown_make_passes_only_if_it_would_unlined(channel, slope, expected):
    keys = f"system: storm, strickler: 75, diameter_mm: 400, depth_m: 0.2, slope_pct: {slope}"
    statuses = {each.rule: each.status for each in channel(keys).records}
    assert statuses["sewer.velocity_max_unlined"] == expected


def test_a_foul_sewer_is_sized_half_full(channel):
    sheet = channel("system: foul, flow_l_s: 1169, slope_pct: 1, strickler: 75").calculation("c")
    assert sheet["D"] == pytest.approx(1000, abs=1)


def test_colebrook_is_out_of_range_past_a_twentieth_of_the_bore(pipe):
    result = pipe("length_m: 100, flow_l_s: 4, diameter_mm: 80, roughness_mm: 5")
    assert finding(result, "pipe.formula").status == "warn"


SEWER = "diameter_mm: 400, strickler: 75"


def half_full(slope):
    """Flow in l/s and velocity."""
    speed = 75 * 0.1 ** (2 / 3) * slope**0.5
    return 1000 * speed * math.pi * 0.02, speed


def test_a_sewer_must_cleanse_itself(channel):
    flow, speed = half_full(0.002)
    foul = f"mean_foul_l_s: {flow}, peak_foul_l_s: {2 * flow}"
    result = channel(f"{SEWER}, slope_pct: 0.2, system: combined, flow_l_s: 95, {foul}")
    for rule, status in (("velocity_mean", "pass"), ("self_cleansing_combined", "fail")):
        found = finding(result, f"sewer.{rule}")
        assert (found.value, found.status) == (pytest.approx(speed), status)


@pytest.mark.parametrize(("slope", "status"), [(0.0005, "fail"), (0.01, "not_evaluated")])
def test_a_sewer_with_no_foul_flows_never_passes_its_least_velocity(channel, slope, status):
    keys = f"slope_pct: {100 * slope}, system: foul, flow_l_s: {half_full(slope)[0]}"
    assert finding(channel(f"{SEWER}, {keys}"), "sewer.velocity_mean").status == status


@pytest.mark.parametrize(
    ("keys", "status"), [("", "warn"), ("darcy_ageing: 2", "pass"), ("condition: new", "pass")]
)
def test_darcys_formula_is_for_new_pipes(pipe, keys, status):
    rough = "length_m: 100, flow_l_s: 100, diameter_mm: 300, roughness_mm: 2"
    assert finding(pipe(f"{rough}, formula: darcy, {keys}"), "pipe.formula").status == status


@pytest.mark.parametrize(
    ("wall", "own"),
    [
        ("roughness_mm: 0.01", "roughness_mm: 2"),
        ("hazen_williams_c: 150", "hazen_williams_c: 90"),
        ("material: pvc", "material: cast_iron"),
    ],
)
def test_a_commercial_size_is_chosen_with_its_own_roughness(design, wall, own):
    # At 50 l/s a kilometre of DN 200 loses about 10 m if it is smooth, and over 15 m if rough.
    sizes = ", ".join(f"{{diameter_mm: {mm}, cost_per_m: {mm}, {own}}}" for mm in (200, 250))
    result = design(f"""
  - {{kind: pipe, id: p, flow_l_s: 50, length_m: 1000, loss_m: 13, {wall}, catalogue: [{sizes}]}}
  - {{kind: pipe, id: rough, flow_l_s: 50, length_m: 1000, diameter_mm: 250, {own}}}
""")
    chosen = result.calculation("p")
    assert (chosen["D"] < 200, chosen["D_1"], chosen["D_2"]) == (True, 250, 200)
    assert chosen["Y_1"] == pytest.approx(result.calculation("rough")["Delta_H"])
