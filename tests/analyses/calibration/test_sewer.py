import numpy as np
import pytest

import hydrolink
from hydrolink.analyses.calibration import sewer_groups
from hydrolink.analyses.calibration.groups import Group, with_factors
from hydrolink.core.model import Model
from hydrolink.engines.inp import InpFile
from hydrolink.measurements.records import Point
from tests.analyses.calibration.twins import run, sewer, write_readings

POINTS = [Point("BC", "flow_l_s", True), Point("B", "depth_m", False)]
TIMES = np.arange(600, 4 * 3600, 180.0)
STUDY = "kind: sewer\nnetwork: {inp: model.inp}\ncompare: read.csv\ncalibrate: {evaluations: 150}"


def test_the_values_of_a_twin_are_found_upstream_of_the_sensors(solve, runner, tmp_path):
    truth = sewer(impervious=52, width=120, n=0.016, dry=14, soil="21 7 4 7 0")
    write_readings(tmp_path / "read.csv", POINTS, TIMES, run(runner, truth, POINTS, TIMES, "swmm"))
    result = solve(STUDY, sewer())
    table = result.tables["calibration"]
    fitted = table[table["factor"] != 1].set_index("property")["value_after"]
    assert fitted.tolist() == pytest.approx([52, 120, 21, 0.016, 14], rel=0.05)
    unseen = {"upstream of no sensor", "downstream of the sensors"}
    assert set(table.loc[table["factor"] == 1, "group"]) == unseen
    for row in ("lower gauge C 2 60 150 1 0", "CO C out 150 0.013 0 0"):
        assert row in result.scenarios["base"].model.text
    assert result.network.subcatchments["impervious_pct"].tolist() == pytest.approx([52, 60], 0.05)
    exported = [each["impervious_pct"] for each in result.network.parts()["subcatchments"]]
    assert exported == pytest.approx([52, 60], 0.05)
    held = result.tables["calibration_fit"].query("data == 'held back' and element_id == 'BC'")
    assert held["rmse"].item() < 1 < 10 < held["rmse_before"].item()  # It has part of the storm.
    assert not result.scenarios["base"].inconclusive_reason


def test_the_ranges_of_a_fit_that_is_cut_short_hold_the_true_factors(solve, runner, tmp_path):
    truth = sewer(impervious=52, width=120, n=0.016, dry=14, soil="21 7 4 7 0")
    write_readings(tmp_path / "read.csv", POINTS, TIMES, run(runner, truth, POINTS, TIMES, "swmm"))
    table = solve(STUDY.replace("150", "18"), sewer()).tables["calibration"].dropna()
    true = np.array([52 / 40, 120 / 200, 21 / 30, 16 / 13, 14 / 10])
    assert table["factor"].to_numpy() != pytest.approx(true, rel=0.05)
    assert table["factor"].size == ((table.factor_low < true) & (true < table.factor_high)).sum()


@pytest.mark.parametrize(
    ("method", "soil", "expected"),
    [
        ("MODIFIED_HORTON", "30 10 4 7 0", "45 15 4 7 0"),
        ("GREEN_AMPT", "90 4 0.3", "90 6 0.3"),
        ("HORTON", "70 0.5 7 CURVE_NUMBER", "98 0.5 7 CURVE_NUMBER"),
    ],
)
def test_each_infiltration_method_changes_in_its_own_columns(method, soil, expected):
    model = Model(sewer(method=method, soil=soil).encode())
    ((property_, ids),) = sewer_groups.soils(InpFile.of(model)).items()
    changed = with_factors(model, [Group("", property_, ids, np.ones(2), (0.1, 10))], [1.5])
    assert [row.tokens[1:] for row in InpFile.of(changed).rows("INFIL")] == [expected.split()] * 2


def test_the_function_names_a_level_sensor_with_a_wrong_datum(runner, tmp_path):
    points = [*POINTS, Point("A", "depth_m", False)]
    values = run(runner, sewer(impervious=50), points, TIMES, "swmm") + np.array([0, 0, 0.2])
    write_readings(tmp_path / "read.csv", points, TIMES, values)
    (tmp_path / "model.inp").write_text(sewer())
    groups = [{"parameter": "roughness"}, {"parameter": "imperviousness", "subcatchments": "upper"}]
    result = hydrolink.calibrate(
        tmp_path / "model.inp", tmp_path / "read.csv", groups=groups, jobs=1
    )
    ((_, name, offset, _),) = result.tables["calibration_suspects"].to_numpy()
    assert (name, offset) == ("A", pytest.approx(0.2, abs=0.01))
    fitted = result.tables["calibration"]["value_after"].tolist()
    assert fitted == pytest.approx([0.013, 0.013, 50], 0.02)
