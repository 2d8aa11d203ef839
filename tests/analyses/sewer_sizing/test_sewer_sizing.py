import itertools
import json

import pytest

from hydrolink import InputError, Status
from hydrolink.analyses.sewer_sizing import part_full
from hydrolink.formulas import sections
from tests.support import finding

FOUL = "cases: [mean, half_peak, peak]"
STORM = "rain: {curves: [{return_period_years: 10, a: 45, n: 0.4}]}\ncases: storm"


def line(grounds, system, loads, rest, conduit=None, **manholes):
    """A study of conduits 80 m long in a row; ``loads`` are l/s or hectares at the first nodes."""
    nodes = [{"id": f"N{n}", "ground_m": ground} for n, ground in enumerate(grounds)]
    nodes = [node | manholes.get(node["id"], {}) for node in nodes]
    network = {"system": system, "material": "clay", "manholes": nodes[:-1], "outfalls": nodes[-1:]}
    network["conduits"] = [
        {"id": f"C{n}", "from": f"N{n}", "to": f"N{n + 1}", "length_m": 80}
        | (conduit or {}).get(n, {})
        for n in range(len(grounds) - 1)
    ]
    for node, load in zip(nodes, loads, strict=False):
        if system == "foul":
            node["inflow_l_s"] = load
        else:
            area = {"id": f"S{node['id']}", "outlet": node["id"], "area_ha": load}
            network.setdefault("subcatchments", []).append(area | {"impervious_pct": 60})
    return f"kind: sewer\nnetwork: {json.dumps(network)}\nsizing: {{}}\n{rest}"


def assert_sound(result):
    table = result.tables["sizing"]
    assert result.exit_code == 0
    assert table["diameter_mm"].is_monotonic_increasing
    for above, below in itertools.pairwise(table.itertuples()):
        crowns = (
            above.invert_to_m + above.diameter_mm / 1000,
            below.invert_from_m + below.diameter_mm / 1000,
        )
        assert crowns[1] <= crowns[0] + 1e-9
    return table


@pytest.mark.parametrize(("flow", "slope"), [(0.0005, 0.02), (0.03, 0.004), (0.1, 0.01)])
def test_slopes_invert_uniform_flow(flow, slope):
    circle = sections.Circular(0.4)
    depth = sections.normal_depth(circle, flow, slope, 75)
    speed = flow / circle.wetted(depth).area
    assert part_full.uniform(flow, 0.4, 75, slope) == pytest.approx((depth / 0.4, speed), rel=1e-4)
    assert part_full.slope_for_filling(flow, 0.4, 75, depth / 0.4) == pytest.approx(slope, rel=1e-4)
    assert part_full.slope_for_velocity(flow, 0.4, 75, speed) == pytest.approx(slope, rel=1e-4)


def test_storm_flows_are_rational_and_the_pipe_follows_the_ground(solve):
    table = assert_sound(solve(line([50, 49.2, 48.4, 47.6], "storm", [1, 1, 1], STORM)))
    intensity = 45 * (5 / 60) ** (0.4 - 1)
    runoff = 0.6 * 0.9 + 0.4 * 0.3
    assert table.at["C0", "rational_l_s"] == pytest.approx(runoff * intensity * 1e4 / 3600)
    assert table.at["C1", "concentration_minutes"] == pytest.approx(
        5 + 80 / table.at["C0", "velocity_m_s"] / 60
    )
    hours = table["concentration_minutes"] / 60
    assert table["intensity_mm_h"].tolist() == pytest.approx((45 * hours ** (0.4 - 1)).tolist())
    assert table.at["C2", "runoff_area_ha"] == pytest.approx(3 * runoff)
    assert table.at["C0", "slope_pct"] == pytest.approx(1)
    covers = [49.2, 48.4, 47.6] - table["invert_to_m"] - table["diameter_mm"] / 1000
    assert covers.tolist() == pytest.approx([1, 1, 1], abs=0.001)


def test_steep_ground_gets_drops_and_no_narrowing(solve):
    result = solve(line([60, 59.7, 52, 51.7], "storm", [2], STORM))
    table = assert_sound(result)
    assert table.at["C1", "drop_m"] > 1
    assert result.scenarios["storm"].links["velocity_max_m_s"].max() <= 5


def test_flat_ground_is_dug_for_self_cleansing_and_else_flushed(solve):
    result = solve(line([20] * 4, "foul", [0.05, 3, 3], FOUL))
    table = assert_sound(result)
    assert table["flushed"].tolist() == [True, False, False]
    assert table.at["C1", "slope_pct"] > 0.2
    assert finding(result, "sewer.velocity_mean", "C0").status is Status.WARN
    assert finding(result, "sewer.velocity_mean", "C1").status is Status.PASS
    assert any("need flushing: C0" in warning for warning in result.warnings)


def test_a_typed_outfall_limits_the_digging(solve):
    table = assert_sound(solve(line([20] * 4, "foul", [2], FOUL, N3={"invert_m": 18})))
    assert table.at["C2", "invert_to_m"] >= 18
    assert table["flushed"].any()


def test_an_outfall_that_is_too_high_fails(solve):
    result = solve(line([20] * 3, "foul", [8], "cases: peak", N2={"invert_m": 18.6}))
    assert finding(result, "sizing.sewer_slope", "C1").status is Status.FAIL


def test_a_typed_diameter_stays_and_is_not_billed(solve):
    study = line([20, 19, 18], "foul", [8], "cases: peak", {0: {"diameter_mm": 380}})
    result = solve(study)
    assert assert_sound(result)["diameter_mm"].tolist() == [380, 400]
    assert result.tables["quantities"]["length_m"].sum() == 80


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sizing: {}", "", "N0 has no invert_m"),
        ("sizing: {}", "sizing: {min_diameter_mm: 9000}", "is that large"),
        ('"length_m": 80', '"length_m": 80, "shape": "egg", "height_m": 1', "single circular"),
        ('"from": "N1", "to": "N2"', '"from": "N0", "to": "N2"', "divides at N0"),
        (FOUL, "", "no scenario has the maximum flow"),
        (', "ground_m": 18', "", "N2 has no level"),
    ],
)
def test_bad_input_is_refused(solve, old, new, message):
    with pytest.raises(InputError, match=message):
        solve(line([20, 19, 18], "foul", [8], FOUL).replace(old, new))


def test_a_sewer_that_takes_rain_is_not_sized_without_a_storm(solve):
    study = line([20, 19], "combined", [1], "loads: {population: 900}\ncases: peak")
    with pytest.raises(InputError, match="peak, storm"):
        solve(study)


def test_a_diameter_that_a_spreadsheet_calculated_is_billed(solve):
    catalogue = f"sizing: {{catalogue: [{{diameter_mm: {315 - 2 * 315 / 34}, cost_per_m: 100}}]}}"
    result = solve(line([20, 19], "foul", [8], "cases: peak").replace("sizing: {}", catalogue))
    assert result.tables["quantities"]["cost_eur"].sum() == 80 * 100
