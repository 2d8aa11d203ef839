import pytest

from hydrolink.core.errors import InputError
from tests.sewer_support import ACRE_M2, CFS_L_S, FEET, one_conduit

BIG = one_conduit("diameter_mm: 1200", flow=0)
MODEL = "kind: sewer\nnetwork: model.inp\n"


def carried(result, link="AB"):
    return {name: each.links.at[link, "flow_max_l_s"] for name, each in result.scenarios.items()}


def test_the_guidelines_cases_reach_the_outfall(solve):
    loads = "loads: {population: 64000, infiltration_l_s_km: 10}"
    result = solve(f"{BIG}{loads}\ncases: [mean, half_peak, peak, dilution]")
    mean = 64_000 * 250 * 0.8 / 86_400
    factors = {"mean": 1, "half_peak": 0.95, "peak": 1.9, "dilution": 5}
    expected = {case: factor * mean + 2 for case, factor in factors.items()}
    assert carried(result) == pytest.approx(expected, rel=1e-3)
    assert result.tables["zones"].at["total", "peak_l_s"] == pytest.approx(expected["peak"])


@pytest.mark.parametrize(
    ("keys", "mean", "peak"),
    [
        ("population: 100000, peak: wpcf", 231.481, 2),
        ("population: 100000, peak: observed, return_coefficient: 0.4", 115.741, 1.5),
        ("mean_flow_l_s: 10, peak: 2.2", 10, 2.2),
        ("measured: [{flow_l_s: 4}, {flow_l_s: 8}, {flow_l_s: 18}]", 10, 1.8),
    ],
)
def test_each_way_to_the_peak(solve, keys, mean, peak):
    flows = solve(f"{BIG}loads: {{{keys}}}\ncases: peak").calculation("network")
    assert (flows["Q_n"], flows["Q_p"]) == pytest.approx((mean, mean * peak), rel=1e-5)


def test_a_week_of_meter_readings_shapes_the_industrial_day(solve, tmp_path):
    rows = [
        f"{day:02d}/03/2024 {hour}:00;{(30 if 8 <= hour < 14 else 10) + day - 6},0"
        for day in range(4, 9)
        for hour in range(24)
    ]
    (tmp_path / "meter.csv").write_text("\n".join(["time;volume_m3", *rows]))
    firms = "[{id: F, node: A, volume_m3_year: 576000}]"
    loads = f"loads: {{industry: {{meter: meter.csv, firms: {firms}}}}}"
    result = solve(f"{BIG}{loads}\ncases: [mean, daily]")
    mean = 1.1 * 576_000 / (240 * 24) / 3.6
    assert carried(result) == pytest.approx({"mean": mean, "daily": 2 * mean}, rel=0.02)
    assert result.scenarios["daily"].links.at["AB", "flow_max_time_s"] // 3600 in range(8, 14)


def test_a_short_working_day_keeps_its_volume(solve):
    firms = "[{id: F, node: A, volume_m3_year: 72000, working_days: 250, working_hours: 8}]"
    result = solve(f"{BIG}loads: {{industry: {{margin_pct: 0, firms: {firms}}}}}")
    flows = result.calculation("industry").table("hours").column("flow_l_s")
    assert flows == pytest.approx([0] * 8 + [10] * 8 + [0] * 8)


def test_storms_fall_on_a_model_in_inches(solve, tmp_path):
    (tmp_path / "rain.csv").write_text(
        "time,depth_mm\n2024-10-01 08:00,2\n2024-10-01 08:10,6\n2024-10-01 08:40,1\n"
    )
    result = solve(
        f"""{MODEL}
rain:
  curves: [{{return_period_years: 5, a: 30, n: 0.5}}, {{return_period_years: 20, a: 40, n: 0.5}}]
defaults: {{case: storm, return_period_years: 20}}
scenarios:
  chicago: {{storm_minutes: 15, climate_factor: 1.2}}
  measured: {{measured_rain: rain.csv}}
  even: {{storm_shape: uniform, storm_minutes: [1, 15, 240]}}
""",
        FEET,
    )
    depths = {name: s.subcatchments.at["S1", "rain_mm"] for name, s in result.scenarios.items()}
    even = {f"even-{minutes}min": 40 * (minutes / 60) ** 0.5 for minutes in (1, 15, 240)}
    assert depths == pytest.approx({"chicago": 24, "measured": 9, **even}, rel=1e-3)
    rational = 20 / 3600 * 2.5 * ACRE_M2 + 0.5 * CFS_L_S
    assert carried(result, "C2")["even-240min"] == pytest.approx(rational, rel=0.005)
    assert result.tables["critical_storms"].set_index("id").at["C2", "critical_minutes"] == 15


def test_the_curve_of_rome_is_reduced_for_the_basin(solve):
    result = solve(f"{MODEL}rain: {{city: rome, area_km2: 10}}\ncases: storm", FEET)
    depth = result.scenarios["storm"].subcatchments.at["S1", "rain_mm"]
    assert depth == pytest.approx(69.36, rel=1e-3)
    (chart,) = result.charts
    assert [curve.role for curve in chart.curves] == ["bars", "line"]


def test_changes_touch_only_their_rows_in_the_models_units(solve):
    result = solve(
        f"""{MODEL}
scenarios:
  changed:
    changes:
      - {{links: C2, diameter_mm: 914.4, material: gres}}
      - {{nodes: J2, add_inflow_l_s: 100}}
      - {{nodes: O1, water_level_m: 30.9}}
      - {{subcatchments: S1, area_ha: 0.5}}
  dry: {{case: dilution}}
  shut: {{changes: [{{links: C2, status: closed}}]}}
""",
        FEET,
    )
    changed = result.scenarios["changed"]
    gone = set(FEET.splitlines()) - set(changed.model.text.splitlines())
    assert sorted(line.split()[0] for line in gone) == ["C2", "C2", "O1", "S1"]
    assert changed.links.loc["C2", ["diameter_mm", "strickler"]].tolist() == [914.4, 75]
    assert changed.nodes.at["O1", "head_max_m"] == pytest.approx(30.9)
    assert changed.subcatchments.at["S1", "area_ha"] == pytest.approx(0.5)
    assert changed.facts["inflow_m3"] == pytest.approx(720 + 127 + 3.6 * CFS_L_S, rel=0.01)
    assert carried(result, "C2")["dry"] == pytest.approx(2.5 * CFS_L_S, rel=1e-3)
    assert carried(result, "C2")["shut"] == 0


@pytest.mark.parametrize(
    ("study", "said"),
    [
        (one_conduit(""), "has no diameter_mm"),
        (one_conduit("diameter_mm: 0.4"), "diameter_mm"),
        (one_conduit("diameter_mm: 400, invert_to_m: 0.2"), "below the floor of B"),
        (one_conduit().replace("from: A, to: B", "from: B, to: A"), "starts at an outfall"),
        (one_conduit().replace("strickler: 75,", ""), "has no roughness"),
        (f"{BIG}cases: mean", "has no dry-weather flow"),
        (f"{one_conduit()}rain: rome\ncases: storm", "has no subcatchments"),
        (f"{MODEL}scenarios: {{a: {{climate_factor: 1.2}}}}", "would change nothing"),
        (f"{MODEL}rain: rome\ndefaults: {{case: storm, return_period_years: 10}}", "return period"),
        (f"{MODEL}defaults: {{changes: [{{links: C1, crest_m: 3}}]}}", "does not apply"),
        (f"{MODEL}loads: {{peak: babbitt}}", "wpcf"),
    ],
)
def test_slips_are_refused_with_their_place(solve, study, said):
    with pytest.raises(InputError, match=said) as refused:
        solve(study, FEET)
    assert refused.value.place.line


@pytest.mark.parametrize(("peak", "remarked"), [(1.5, True), (3.5, False)])
def test_a_typed_peak_far_from_the_packs_gets_a_remark(solve, peak, remarked):
    """LG 007 (7.3) gives (750 + 100) / 250 = 3.4 for 1,000 inhabitants."""
    result = solve(one_conduit(flow=0) + f"loads: {{population: 1000, peak: {peak}}}")
    remark = f"{peak}, is used, but it is far from the reference, 3.4"
    assert any(remark in warning for warning in result.warnings) == remarked


@pytest.mark.parametrize("size", ["population: 1000", "inflow_l_s: 2"])
def test_a_node_is_not_counted_in_two_catchments(solve, size):
    network = BIG.replace("inflow_l_s: 0", size)
    with pytest.raises(InputError, match="A is in the catchments a and b"):
        solve(f"{network}loads: {{catchments: {{a: {{nodes: A}}, b: {{nodes: A}}}}}}")


MEASURED = "defaults: {case: storm, measured_rain: [{elapsed_minutes: 0, depth_mm: 1}]}\n"
DRAINED = one_conduit(
    network="subcatchments: [{id: S, outlet: A, area_ha: 1, impervious_pct: 50}]\nrain: rome"
)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (f"{DRAINED}scenarios: {{wetter: {{climate_factor: 2}}}}", "wetter is not a storm"),
        (f"{DRAINED}scenarios: {{w: {{climate_factor: 2}}}}\nmatrix: {{scenario: w}}", "w is not"),
        (f"{DRAINED}matrix: {{climate_factor: [1, 2]}}\ncases: storm", "no scenario of the matrix"),
        (f"{MODEL}matrix: {{return_period_years: [10, 50]}}", "no scenario of the matrix"),
        (f"{MODEL}{MEASURED}matrix: {{return_period_years: [10, 50]}}", "only measured rain"),
    ],
)
def test_rain_keys_do_not_name_a_run_without_that_rain(solve, study, message):
    with pytest.raises(InputError, match=message):
        solve(study, FEET)


def test_a_daily_pattern_of_the_wrong_length_is_refused(solve):
    with pytest.raises(InputError, match="24 hourly"):
        solve(one_conduit() + "parameters: {water.daily_pattern: [1, 2, 1]}\ncases: daily")
