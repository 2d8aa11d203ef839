"""The water balance, against figures worked by hand."""

import pytest

from hydrolink.core.errors import InputError

DISTRICT = "kind: water_balance, id: d, mains_km: 50, connections: 2500"
YEAR = f"{DISTRICT}, pressure_m: 40, input_m3: 1000000"
CLASSES = """classes: [{name: A, m1a_limit_m3_km_day: 10, m1b_limit_pct: 25},
  {name: B, m1a_limit_m3_km_day: 20, m1b_limit_pct: 30}]"""


def statuses(result):
    return {finding.rule: finding.status for finding in result.records}


def test_a_year(design):
    volumes = """billed_metered_m3: 600000, billed_unmetered_m3: 20000, exported_m3: 80000,
      unbilled_metered_m3: 3000, unbilled_unmetered_m3: 5000, unauthorised_m3: 12000,
      meter_error_m3: 25960"""
    found = design(f"- {{{YEAR}, {volumes}}}").calculation("d")
    expected = {"V_NR": 300_000, "V_L": 292_000, "V_RL": 254_040, "CARL": 696, "UARL": 116}
    expected |= {"ILI": 6, "M1a": 16, "M1b": 29.2}
    assert {symbol: found[symbol] for symbol in expected} == pytest.approx(expected)
    assert "No class of M1 is given, since the study has no table of classes." in found.notes


@pytest.mark.parametrize(
    ("billed", "said"),
    [(817_501, "class A"), (817_500, "class B"), (700_001, "class B"), (700_000, "worse than")],
)
def test_a_class_needs_both_indicators_under_their_limits(design, billed, said):
    found = design(f"- {{{YEAR}, billed_metered_m3: {billed}, {CLASSES}}}").calculation("d")
    assert said in found.notes[-1]


def test_a_balance_that_does_not_close_has_no_indicators(design):
    result = design(f"- {{{YEAR}, billed_metered_m3: 1000001, {CLASSES}}}")
    assert statuses(result) == {"balance.closes": "fail"}
    assert not {"ILI", "M1b"} & {step.symbol for step in result.calculation("d").steps}


def test_a_limit_on_the_index_is_the_users(solve):
    text = f"kind: works\nworks: [{{{YEAR}, billed_metered_m3: 915000}}]\n"
    assert "balance.ili" not in statuses(solve(text))
    assert (
        statuses(solve(text + "limits: {balance.ili: {enabled: true, max: 2}}"))["balance.ili"]
        == "fail"
    )


def test_from_measurements(solve, tmp_path):
    """Six night hours at 5 l/s and 50 m, and the day at 13 l/s and 40 m; 1 l/s is passed on."""
    rows = "".join(
        f"{13 + h // 24}/05/2025 {h % 24}:00;{'21,6;3,6;50' if h % 24 < 6 else '50,4;3,6;40'}\n"
        for h in range(72)
        if h != 30
    )
    (tmp_path / "m.csv").write_text("Data e ora;IN (mc/h);OUT (mc/h);P pressure_m\n" + rows)
    sensors = "[{tag: IN}, {tag: OUT, reversed: true}]"
    keys = f"{DISTRICT}, telemetry: {{measured: m.csv, sensors: {sensors}}}, night_use_l_s: 1"
    result = solve(f"kind: works\nworks: [{{{keys}, billed_metered_m3: 2000}}]")
    expected = {"T": 3, "V_in": 2851.2, "MNF": 5, "NDF": 20.4, "CARL_n": 293.76, "P": 42.5}
    assert {symbol: result.calculation("d")[symbol] for symbol in expected} == pytest.approx(
        expected
    )
    assert set(statuses(result).values()) == {"pass"}
    result = solve(f"kind: works\nworks: [{{{keys}, billed_metered_m3: 9000, period_days: 30}}]")
    assert statuses(result)["balance.coverage"] == statuses(result)["balance.agreement"] == "warn"
    (tmp_path / "m.csv").write_text("time_h,IN (l/s)\n0,5\n1,6\n")
    with pytest.raises(InputError, match="not measured between 2:00 and 3:00"):
        solve(f"kind: works\nworks: [{{{keys}}}]")


@pytest.fixture
def week(solve, tmp_path):
    """A week in which the inlet A brings 11.5 l/s on average, with further columns by the hour."""

    def run(columns, sensors="[]"):
        columns = {"time_h": lambda h: h, "A flow_l_s": lambda h: h % 24} | columns
        rows = [columns, *([each(h) for each in columns.values()] for h in range(168))]
        (tmp_path / "m.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        keys = f"{DISTRICT}, telemetry: {{measured: m.csv, sensors: {sensors}}}"
        return solve(f"kind: works\nworks: [{{{keys}, billed_metered_m3: 2000}}]")

    return run


def test_an_internal_meter_a_counter_and_a_dead_logger_are_left_out(week):
    columns = {"A (m3)": lambda h: 41.4 * h, "I flow_l_s": lambda h: h % 5}
    columns |= {"P pressure_m": lambda h: 40, "R pressure_m": lambda h: 0}
    found = week(columns, "[{tag: A}]").calculation("d")
    assert (found["Q_in"], found["P"]) == pytest.approx((11.5, 40))


@pytest.mark.parametrize(("hours", "status"), [(0, "pass"), (72, "warn")])
def test_a_meter_that_dies_warns_and_a_standby_inlet_does_not(week, hours, status):
    result = week({"B flow_l_s": lambda h: (1 + h % 2) * (h < hours)})
    assert statuses(result)["balance.coverage"] == status
    assert "B has one value for a day or more: check it." in result.calculation("d").notes


def test_a_listed_meter_must_have_readings(week):
    with pytest.raises(InputError, match="the meter 'B' is not in the measurements"):
        week({}, "[{tag: A}, {tag: B, unit: l/s}]")
