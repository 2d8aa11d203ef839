"""Demand from rules, read back from what the engine delivers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrolink.core.errors import InputError
from hydrolink.core.numerics.patterns import stretched
from tests.support import finding, two_pipes

CASES = "cases: [mean, peak_day, peak_hour, night, static]"
MEAN = 64_000 * 350 / 86_400


@pytest.fixture
def study(solve):
    def run(text, extra="", **options):
        model = two_pipes(extra=extra).replace(" 150 ", " 900 ").replace(" 100 ", " 900 ")
        return solve(f"kind: water\n{text}", model, **options)

    return run


def supplied(result, column="flow_l_s"):
    return [scenario.links.at["P1", column] for scenario in result.scenarios.values()]


@pytest.mark.parametrize(
    ("pack", "mean", "factors"),
    [
        ("lg007", MEAN, [1, 1.5, 2.5, 0.4, 0]),
        ("aqp", MEAN * 190 / 350 * 1.25, [1, 1.2, 2.5, 0.4, 0]),
        ("manual", MEAN * 1.25, [1, 1.5, 2.5, 0.75, 0]),
    ],
)
def test_standard_cases(study, pack, mean, factors):
    result = study(f"network: model.inp\nrules: {pack}\ndemand: {{population: 64000}}\n{CASES}")
    assert supplied(result) == pytest.approx([mean * f for f in factors], abs=0.01)
    assert result.scenarios["static"].nodes["served"].sum() == 2


def test_over_a_day_the_peak_hour_and_night_are_the_extremes_of_their_days(study):
    text = (
        f"network: model.inp\ndemand: {{population: 64000}}\ndefaults: {{duration_h: 23}}\n{CASES}"
    )
    result = study(text, series=True)
    flows = {name: each.series["flow_l_s"]["P1"] / MEAN for name, each in result.scenarios.items()}
    assert [flow.mean() for flow in flows.values()] == pytest.approx([1, 1.5, 1.5, 1, 0], abs=1e-4)
    assert (flows["peak_hour"].max(), flows["night"].min()) == pytest.approx((2.5, 0.4), abs=1e-4)


def test_a_pattern_follows_the_models_clock_and_leaves_its_patterns_alone(study):
    pattern = [1] * 7 + [13] + [1] * 16
    result = study(
        f"network: model.inp\ndemand: {{mean_flow_l_s: 3, nodes: B, pattern: {pattern}}}",
        "[TIMES]\nDuration 4:00\nPattern Timestep 2:00\nStart ClockTime 6 am\n"
        "[PATTERNS]\n1 0.5 1.5",
        series=True,
    )
    demands = result.scenarios["base"].series["demand_l_s"]
    assert demands["B"].tolist() == pytest.approx([2, 26, 2, 2, 2])
    assert demands["A"].tolist() == pytest.approx([5, 5, 15, 15, 5])


@pytest.mark.parametrize(
    ("spread", "share"), [("population", 0.9), ("length", 0.25), ("existing", 1 / 3)]
)
def test_spreading(study, spread, share):
    result = study(
        "network:\n  inp: model.inp\n"
        "  attributes: [{nodes: A, population: 100}, {nodes: B, population: 900}]\n"
        f"demand: {{mean_flow_l_s: 60, hour_peak: 2, spread: {spread}}}\ncases: peak_hour"
    )
    flows = result.scenarios["peak_hour"].links["flow_l_s"].tolist()
    assert flows == pytest.approx([120, 120 * share])


def test_horizons(study):
    result = study(
        "network: model.inp\nmatrix: {year: [2020, 2040]}\ndemand:\n"
        "  population: {inhabitants: 8640, year: 2020, growth_pct: 1}\n"
        "  allowance_l_inh_day: {base: 200, growth_pct: 0.5, year: 2020}"
    )
    assert supplied(result) == pytest.approx([20, 20 * 1.01**20 * 1.1])


def test_cases_alone_scale_the_models_own_demand(study):
    assert supplied(study("network: model.inp\ncases: [mean, peak_day]")) == pytest.approx(
        [15, 22.5]
    )


@pytest.mark.parametrize(
    ("censuses", "expected", "warned"),
    [
        ({1991: 89527, 2001: 92094, 2011: 94239}, 99538, False),
        ({1991: 47407, 2001: 51718, 2011: 54678}, 58987, False),
        ({1991: 50429, 2001: 53139, 2011: 55842}, 66050, False),
        ({1991: 342309, 2001: 316532, 2011: 315933}, 315918, True),
        ({1991: 66839, 2001: 62546, 2011: 60433}, 58299, True),
        ({1961: 14478, 1981: 19202, 2001: 20300}, 20530, False),
    ],
)
def test_locone_logistic_projections(study, censuses, expected, warned):
    rows = [{"year": year, "inhabitants": count} for year, count in censuses.items()]
    result = study(
        "network: model.inp\ndefaults: {year: 2050}\n"
        f"demand: {{population: {{censuses: {rows}}}}}"
    )
    assert result.calculation("network")["P"] == pytest.approx(expected, abs=1)
    assert any("logistic" in warning for warning in result.warnings) == warned


@pytest.mark.parametrize(
    ("demand", "said"),
    [
        (
            "{zones: {a: {population: 10}, b: {population: 10, nodes: A}}}",
            "nothing supplies the zone a",
        ),
        ("{population: {inhabitants: 10, year: 2020, growth_pct: 1}}", "needs the year"),
        ("{population: 10, spread: population}", "cannot be spread"),
    ],
)
def test_demand_is_never_dropped_in_silence(study, demand, said):
    with pytest.raises(InputError, match=said):
        study(f"network: model.inp\ndemand: {demand}")


@given(st.lists(st.floats(0, 3), min_size=24, max_size=24).filter(any), st.floats(0.05, 6))
def test_a_stretched_pattern_reaches_its_extreme(pattern, extreme):
    values = np.array(stretched(pattern, extreme))
    assert (values.max() if extreme > 1 else values.min()) == pytest.approx(extreme, rel=1e-6)


def test_inhabitants_at_the_nodes_are_enough(solve):
    network = "network: {inp: model.inp, attributes: [{nodes: B, population: 864}]}"
    result = solve(
        f"kind: water\n{network}", two_pipes().replace("20 10", "20").replace("15 5", "15")
    )
    assert supplied(result) == pytest.approx([3.5])


def test_a_run_shorter_than_a_day_does_not_miss_the_flow_of_its_case(study):
    text = (
        f"network: model.inp\ndemand: {{population: 64000}}\ndefaults: {{duration_h: 3}}\n{CASES}"
    )
    factors = [flow / MEAN for flow in supplied(study(text))]
    assert factors == pytest.approx([1, 1.5, 2.5, 0.4, 0], abs=1e-4)


@pytest.mark.parametrize(("growth", "said"), [("", True), (", year: 2020, growth_pct: 1", False)])
def test_a_horizon_with_nothing_to_project_is_an_assumption(study, growth, said):
    demand = f"demand: {{population: {{inhabitants: 5000{growth}}}}}"
    result = study(f"network: model.inp\n{demand}\ndefaults: {{year: 2050}}")
    assert ("Demand in 2050" in [each.name for each in result.assumptions]) == said


@pytest.mark.parametrize(
    ("parameter", "said"),
    [
        ("water.daily_pattern: [1, 2]", "24 hourly"),
        ("water.hour_peak: -2", "cannot be -2"),
        ("water.allowance_l_inh_day: [200, 300]", "not a table"),
        ("water.allowance_l_inh_day: [[90000, 300]]", "the first from 0"),
    ],
)
def test_a_parameter_that_makes_no_sense_is_refused(study, parameter, said):
    with pytest.raises(InputError, match=said):
        study(f"network: model.inp\nrules: aqp\nparameters: {{{parameter}}}\n{CASES}")


def test_a_rule_tied_to_a_case_that_is_not_run_is_not_evaluated(study):
    result = study("network: model.inp\nlimits: {water.pressure_max: {cases: [static]}}")
    assert finding(result, "water.pressure_max").status == "not_evaluated"


@pytest.mark.parametrize(("growth", "greatest"), [(1, 1.01**20), (-1, 1)])
def test_works_take_a_zone_at_its_greatest_horizon(study, growth, greatest):
    result = study(
        "network: model.inp\nmatrix: {year: [2020, 2040]}\n"
        f"demand: {{population: {{inhabitants: 8640, year: 2020, growth_pct: {growth}}}}}\n"
        "works: [{kind: tank, id: T, reserve_h: 6}]"
    )
    peak_day = pytest.approx(35 * 1.5 * greatest)
    assert result.tables["zones"].at["network", "peak_day_l_s"] == peak_day
    assert result.calculation("T")["Q_g"] == peak_day


def test_zones_may_overlap_unless_a_junction_would_count_twice(study):
    text = "network: model.inp\ndemand: {{zones: {{all: {{nodes: [A, B]}}, b: {{nodes: B{}}}}}}}"
    assert supplied(study(text.format(", mean_flow_l_s: 2"))) == pytest.approx([17], abs=0.01)
    with pytest.raises(InputError, match="B is in the zones all and b"):
        study(text.format(""))


HAMLET = """kind: water
network:
  material: pvc
  reservoirs: [{id: R, head_m: 60}]
  junctions:
    - {id: A, elevation_m: 10, population: 1000}
    - {id: B, elevation_m: 55, population: 864}
    - {id: C, elevation_m: 10, demand_l_s: 0}
  pipes:
    - {id: P1, from: R, to: A, length_m: 100, diameter_mm: 150}
    - {id: P2, from: A, to: B, length_m: 100, diameter_mm: 100}
    - {id: P3, from: A, to: C, length_m: 100, diameter_mm: 100}
demand: {allowance_l_inh_day: 300, zones: {centre: {nodes: A}}}
"""


def test_inhabitants_outside_every_zone_draw_water_and_are_checked(solve):
    result = solve(HAMLET)
    flow = result.scenarios["base"].links.at["P2", "flow_l_s"]
    assert flow == pytest.approx(864 * 300 / 86_400, abs=1e-3)
    assert finding(result, "water.pressure_min", "B").status == "fail"


def test_inhabitants_with_no_demand_beside_typed_demands_are_named(solve):
    result = solve(HAMLET.replace("demand_l_s: 0", "demand_l_s: 1"))
    assert any("inhabitants but no demand: B." in warning for warning in result.warnings)
