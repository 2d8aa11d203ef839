import numpy as np
import pytest

from hydrolink.core.errors import InputError
from hydrolink.measurements.records import Point
from tests.analyses.calibration.twins import INFLOW, LEVEL, PRESSURES, grid, run, write_readings

AGED = {"small": 130 * 0.7, "large": 130 * 0.9, "demand": 3 * 1.15}
TRUE_FACTORS = {"100 mm": 0.7, "200 mm": 0.9, "whole network": 1.15}
UNREAD = [Point(node, "pressure_m", False) for node in ("N02", "N13", "N22", "N31")]
HOURS = 3600.0 * np.arange(25)


@pytest.fixture
def calibrate(solve, runner, tmp_path):
    """Calibrates a model on the readings of another, with noise on the pressures."""

    def calibrated(truth, model=None, keys="", points=(*PRESSURES, INFLOW), errors=0, **options):
        times = HOURS[:1] if "DURATION 0" in truth else HOURS
        values = run(runner, truth, points, times, options.get("engine", "wntr")) + errors
        noise = np.random.default_rng(1).normal(0, 0.1, values.shape)
        values += noise * [point.quantity == "pressure_m" for point in points]
        write_readings(tmp_path / "read.csv", points, times, values)
        keys = keys if "evaluations" in keys else f"evaluations: 400, {keys}"
        study = (
            f"kind: water\nnetwork: {{inp: model.inp}}\ncalibrate: {{measured: read.csv, {keys}}}"
        )
        return solve(study, model or grid(), **options)

    return calibrated


def rows_of(result):
    return result.tables["calibration"].drop_duplicates("group").set_index("group")


def assert_true_factors(result, tolerance=0.02):
    found = rows_of(result)["factor"][list(TRUE_FACTORS)].to_dict()
    assert found == pytest.approx(TRUE_FACTORS, abs=tolerance)


@pytest.mark.parametrize("engine", ["wntr", "epanet-2.3"])
def test_the_factors_of_a_twin_are_found_within_their_ranges(calibrate, engine):
    result = calibrate(grid(**AGED), engine=engine)
    assert_true_factors(result, 0.01)
    for name, row in rows_of(result).loc[list(TRUE_FACTORS)].iterrows():
        assert row.factor_low < TRUE_FACTORS[name] < row.factor_high < row.factor_low + 0.1
    assert result.tables["calibration_suspects"].empty
    assert set(result.tables["fit"]["status"]) == {"pass"}
    assert not result.scenarios["base"].inconclusive_reason

    unseen = rows_of(result).loc["60 mm"]
    assert (unseen.factor, unseen.note) == (1, "not changed: it has no effect at the sensors")
    assert "1 of 5 groups have no effect at the sensors, and are not changed." in result.warnings
    pairs = zip(grid().split("\n"), result.scenarios["base"].model.text.split("\n"), strict=True)
    changed = [(old, new) for old, new in pairs if old != new]
    assert len(changed) == 17 + 25  # Every junction, and every pipe but the dead end.
    assert changed[0][1].split()[3:] == ["day", ";", "house", "00"]


def test_readings_that_are_held_back_do_not_move_the_fit(calibrate):
    errors = np.zeros((25, 7))
    errors[[8, 9, 18, 19], :6] = 2
    clean, spoilt = (calibrate(grid(**AGED), errors=each) for each in (0, errors))
    assert rows_of(spoilt)["factor"].equals(rows_of(clean)["factor"])
    fits = spoilt.tables["calibration_fit"].query("quantity == 'pressure_m'").set_index("data")
    assert fits.loc["held back", "bias"].tolist() == pytest.approx([-2] * 6, abs=0.2)
    assert fits.loc["used in the fit", "rmse"].max() < 0.15


def test_a_steady_model_holds_back_sensors(calibrate):
    result = calibrate(grid(**AGED, hours=0), grid(hours=0))
    assert_true_factors(result)
    exported = [each["hazen_williams_c"] for each in result.network.parts()["pipes"]]
    assert min(exported) == pytest.approx(AGED["small"], rel=0.03)
    held = result.tables["calibration_fit"].query("data == 'held back'")
    assert 0 < held["rmse"].max() < held["rmse_before"].min() / 5


@pytest.mark.parametrize("hours", [0, 24])
def test_a_wrong_datum_is_named_and_bends_nothing(calibrate, hours):
    result = calibrate(grid(**AGED, hours=hours), grid(hours=hours), errors=[0, 0, 3, 0, 0, 0, 0])
    ((_, name, offset, _),) = result.tables["calibration_suspects"].to_numpy()
    assert (name, offset) == ("N12", pytest.approx(3, abs=0.3))
    assert (
        f"Check N12 on site: the sensor probably reads {offset:.2f} m too high"
        in result.fit.statement
    )
    assert_true_factors(result)


def test_a_closed_valve_is_named_and_bends_nothing(calibrate):
    result = calibrate(grid(**AGED, closed="P10-20"))
    assert result.tables["calibration_suspects"]["element_id"].tolist() == ["P10-20"]
    assert_true_factors(result)
    assert result.scenarios["base"].links.at["P10-20", "flow_max_l_s"] == 0
    # Every sensor fits the calibrated model, but that must not read as a clean pass.
    (finding,) = result.records.where(rule="fit.suspect")
    assert (finding.element_id, finding.status, result.fit.status) == ("P10-20", "warn", "warn")
    assert not any("disagree" in cause.explanation for cause in result.causes)


def test_a_closed_valve_that_one_instant_shows_only_faintly_is_named(calibrate):
    result = calibrate(grid(**AGED, closed="P02-03", hours=0), grid(hours=0))
    assert result.tables["calibration_suspects"]["element_id"].tolist() == ["P02-03"]


def test_a_closed_valve_is_not_mistaken_for_its_neighbour_where_a_pump_switches(calibrate):
    truth, points = grid(**AGED, closed="P10-20", tank={}), (*PRESSURES[::2], INFLOW, LEVEL)
    result = calibrate(truth, grid(tank={}), "evaluations: 900", points)
    assert result.tables["calibration_suspects"]["element_id"].tolist() == ["P10-20"]


def test_small_errors_at_every_sensor_accuse_nothing(calibrate):
    result = calibrate(grid(**AGED), errors=[0.5, -0.6, 0.4, -0.5, 0.7, -0.3, 0])
    assert result.tables["calibration_suspects"].empty


@pytest.mark.parametrize("engine", ["wntr", "epanet-2.3"])
def test_a_pump_that_switches_does_not_stall_the_fit(calibrate, runner, engine):
    truth, model = grid(**AGED, tank={}), grid(tank={})
    result = calibrate(truth, model, points=(*PRESSURES, INFLOW, LEVEL), engine=engine)
    texts = truth, model, result.scenarios["base"].model.text
    true, before, after = (run(runner, text, UNREAD, HOURS) for text in texts)
    assert np.std(after - true) < np.std(before - true) / 20


def test_a_pump_that_runs_against_its_controls_is_followed(calibrate):
    points = (*PRESSURES, Point("pump", "flow_l_s", True), LEVEL)
    truth = grid(**AGED, tank={"start": 2.4, "level": 2.8})
    result = calibrate(truth, grid(tank={"level": 1}), points=points)
    assert_true_factors(result, 0.04)
    assert result.tables["calibration_suspects"].empty
    assert any("do not start at their measured level" in each for each in result.warnings)


def test_an_empty_tank_that_epanet_still_draws_on_does_not_bend_the_fit(calibrate):
    # EPANET does not close a tank's pipe if that pipe loses almost no head.
    tank = "[TANKS]\nT 66 1 0 4 6\n[PIPES]\nwide T N33 0.3 2500 130"
    truth, model = grid(**AGED, extra=tank), grid(extra=tank)
    result = calibrate(truth, model, points=(*PRESSURES, INFLOW, LEVEL))
    assert any(e.status == "corrected" and e.element_id == "T" for _, e in result.audit)
    assert_true_factors(result)


def test_leakage_is_added_only_where_the_night_flow_calls_for_it(calibrate):
    leaks = "\n".join(f"N{r}{c} 0.08" for r in range(4) for c in range(4))
    row = calibrate(grid(extra=f"[EMITTERS]\n{leaks}")).tables["calibration"].iloc[-1]
    assert (row.value_before, row.value_after) == (0, pytest.approx(16 * 0.08, rel=0.05))


def test_stated_losses_are_those_of_the_calibrated_model(solve, runner, tmp_path):
    study = "kind: water\nnetwork: {inp: model.inp}\nleakage: {losses: {flow_l_s: 20}}\n"
    truth, points = solve(study, grid(**AGED)).scenarios["base"].model.text, [*PRESSURES, INFLOW]
    write_readings(tmp_path / "read.csv", points, HOURS, run(runner, truth, points, HOURS))
    result = solve(study + "calibrate: {measured: read.csv, evaluations: 200}", grid())
    row = result.tables["leakage"].iloc[0]
    assert (row.leakage_l_s, row.saved_pct) == (pytest.approx(20, rel=2e-4), 0)
    assert_true_factors(result, 0.003)
    assert [each.status for _, each in result.audit if each.test == "intent.leakage"] == ["pass"]


def test_few_runs_still_fit_every_group(calibrate):
    result = calibrate(grid(**AGED), keys="evaluations: 26")
    assert_true_factors(result)
    assert result.tables["calibration_suspects"].empty


def test_with_almost_no_runs_the_first_instant_still_improves_the_model(calibrate):
    points = (*PRESSURES, INFLOW, LEVEL)
    result = calibrate(grid(**AGED, tank={}), grid(tank={}), "evaluations: 10", points)
    row = rows_of(result).loc["200 to 250 mm"]
    assert row.factor_low < 0.9 < row.factor_high < 1
    assert any("stopped the calibration early" in each for each in result.warnings)


def test_a_throttled_valve_is_fitted(calibrate):
    def throttled(loss):
        valve = f"[JUNCTIONS]\nV 0\n[VALVES]\ngate V N00 200 TCV {loss}\n[PIPES]\nfeed R V"
        return grid().replace("feed R N00", valve)

    row = rows_of(calibrate(throttled(40), throttled(5), "groups: {parameter: valve_loss}"))
    assert row["value_after"].to_dict() == {"gate": pytest.approx(40, rel=0.02)}


def test_own_groups_keep_to_their_bounds_and_to_physical_values(calibrate):
    keys = """groups: [
      {parameter: roughness, name: mains, links: {where: {diameter_mm: 200}}, max_factor: 3},
      {parameter: roughness, name: rest, links: {where: {diameter_mm: 100}}, max_factor: 1.1}]"""
    result = calibrate(grid(small=220, large=220), keys=keys)
    rows = rows_of(result)
    assert rows["value_after"].to_dict() == pytest.approx({"mains": 160, "rest": 143}, rel=1e-3)
    assert set(rows["note"]) == {"at a bound of its range"}
    assert result.network.links["hazen_williams_c"].max() == 160


def test_too_few_runs_leave_the_model_as_it_is(calibrate):
    result = calibrate(grid(**AGED), keys="time_limit_s: 0.001")
    assert result.scenarios["base"].model.text == grid()
    assert any("too short to calibrate" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ("{parameter: width}", "this model has no width that can be fitted"),
        ("{parameter: demand, links: feed}", "links have no demand"),
        ("{parameter: roughness, links: fed}", "'fed' matches no link"),
        ("{parameter: roughness, links: feed}, {parameter: roughness}", "an earlier group fits"),
        ("{parameter: demand, min_factor: 2, max_factor: 1}", "min_factor is not below"),
    ],
)
def test_a_wrong_group_is_refused_at_its_line(calibrate, groups, message):
    with pytest.raises(InputError, match=rf"(?s)line 4.*{message}"):
        calibrate(grid(), keys=f"groups: [{groups}]")


def test_the_command_writes_the_model_and_the_fit(cli, runner, tmp_path):
    points = [*PRESSURES, INFLOW]
    write_readings(tmp_path / "read.csv", points, HOURS, run(runner, grid(**AGED), points, HOURS))
    (tmp_path / "net.inp").write_text(grid())
    done = cli("calibrate", "net.inp", "--measured", "read.csv", "--tables-only", "--jobs", 1)
    assert "Calibration changes the RMSE" in done.output
    assert (tmp_path / "results/net/fit.csv").read_text().count(",pass") == 7
    written = (tmp_path / "results/net/scenarios/base/model.inp").read_text()
    errors = run(runner, written, UNREAD, HOURS) - run(runner, grid(**AGED), UNREAD, HOURS)
    assert abs(errors).max() < 0.05
    assert (tmp_path / "net.inp").read_text() == grid()


def test_a_sensor_that_sees_nothing_changes_nothing(calibrate):
    result = calibrate(grid(**AGED), points=[Point("R", "head_m", False)])
    assert result.scenarios["base"].model.text == grid()


@pytest.mark.parametrize(
    ("section", "engine"),
    [("[EMITTERS]\nN22 {}", "wntr"), ("[LEAKAGE]\nP11-12 {} 0", "epanet-2.3")],
)
def test_the_models_own_leaks_are_fitted_in_its_own_units(calibrate, section, engine):
    def leaking(size):
        return grid(demand=10, extra=section.format(size)).replace("LPS", "CMH")

    keys = "groups: {parameter: leakage}"
    result = calibrate(leaking(9), leaking(3), keys, engine=engine)
    assert result.tables["calibration"]["factor"].item() == pytest.approx(3, rel=0.02)


def test_a_fitted_roughness_outranks_the_material_in_every_scenario(solve, tmp_path):
    loss_m = 8.2627e-2 * 0.0311 * 1000 * 0.02**2 / 0.15**5  # Colebrook's factor for 0.75 mm.
    (tmp_path / "read.csv").write_text(
        f"time_h,element_id,quantity,value\n0,J,head_m,{60 - loss_m}"
    )
    study = """kind: water
network:
  material: pead
  reservoirs: [{id: R, head_m: 60}]
  junctions: [{id: J, elevation_m: 0, demand_l_s: 20}]
  pipes: [{id: P, from: R, to: J, length_m: 1000, diameter_mm: 150}]
scenarios: {today: {duration_h: 0}, more: {duration_h: 0, changes: {nodes: J, demand_factor: 1.2}}}
calibrate: {measured: read.csv, groups: {parameter: roughness}}"""
    for scenario in solve(study).scenarios.values():
        assert scenario.links.at["P", "roughness_mm"] == pytest.approx(0.75, rel=0.05)
        assert not scenario.inconclusive_reason


ONE_PIPE = (
    "[JUNCTIONS]\nA 0 10\n[RESERVOIRS]\nR 50\n[PIPES]\nP R A {} 200 100\n[OPTIONS]\nUnits LPS"
)


def test_pipes_are_made_smoother_only_on_clear_evidence(solve, tmp_path):
    def factor(length_m, true_c):
        loss = 10.667 * length_m * (0.01 / true_c) ** 1.852 / 0.2**4.871
        reading = f"time_h,element_id,quantity,value\n0,A,pressure_m,{50 - loss}"
        (tmp_path / "read.csv").write_text(reading)
        keys = "measured: read.csv, evaluations: 100, groups: [{parameter: roughness}]"
        study = f"kind: water\nnetwork: model.inp\ncalibrate: {{{keys}}}"
        return solve(study, ONE_PIPE.format(length_m)).tables["calibration"]["factor"].iloc[0]

    # Over 200 m the loss is about 0.2 m, which a reading cannot resolve.
    assert 0 < np.log(factor(200, 130)) < -np.log(factor(200, 100 / 1.3)) / 4
    assert factor(20_000, 130) == pytest.approx(1.3, abs=0.01)
