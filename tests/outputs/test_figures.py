import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import hydrolink
from hydrolink.core.calculation import Calculation, Chart, Curve
from hydrolink.core.errors import InputError
from hydrolink.core.numerics.patterns import thinned
from hydrolink.core.results import Network, ScenarioResult, StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content.plan import plan_of
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.figures.catalogue import chart_figure, study_figures
from hydrolink.outputs.figures.levels import level_charts
from hydrolink.outputs.figures.profiles import profile_charts
from hydrolink.outputs.formats import Settings, png
from hydrolink.study.report import Profile
from tests.support import wntr_network

STUDY = """
kind: water
network:
  material: steel
  reservoirs: [{id: R, head_m: 100, x: 0, y: 0}]
  junctions:
    - {id: A, elevation_m: 60, population: 2000, x: 1, y: 1}
    - {id: $B_$, elevation_m: 55, x: 1, y: -1}
    - {id: C, elevation_m: 40.5, population: 1000, x: 2, y: 0}
  pipes:
    - {id: RA, from: R, to: A, length_m: 1000, diameter_mm: 200}
    - {id: CA, from: C, to: A, length_m: 250.5, diameter_mm: 150}
    - {id: RB, from: R, to: $B_$, length_m: 700, diameter_mm: 150}
    - {id: BC, from: $B_$, to: C, length_m: 700, diameter_mm: 150}
demand: {}
cases: [static, peak_hour]
"""


def written(figure):
    return [text.get_text() for text in figure.texts]


def test_a_profile_takes_the_shortest_path_and_tabulates_it_in_italian(solve):
    figure = hydrolink.profile(solve(STUDY), "R", "C", scenarios=["static"], lang="it")
    assert written(figure)[0] == "Profilo longitudinale da R a C – Condizione idrostatica"
    table = [written(figure)[n + 1 : n + 4] for n in range(1, len(written(figure)), 4)]
    assert table == [
        ["R", "A", "C"],
        ["", "1.000,00", "250,50"],
        ["0,00", "1.000,00", "1.250,50"],
        ["", "60,00", "40,50"],
        ["", "59,00", "39,50"],
        ["100,00", "100,00", "100,00"],
    ]


def test_a_study_asks_for_profiles_and_gets_a_picture_of_each(solve, tmp_path):
    result = solve(STUDY + "report: {profiles: [{from: R, to: C, via: $B_$}, {from: R, to: C}]}")
    assert result.charts[0].stations == [(0, "R"), (700, "$B_$"), (1400, "C")]
    png.write(result, tmp_path, Settings())
    files = {path.name: path.read_bytes()[:4] for path in (tmp_path / "figures").iterdir()}
    assert files == dict.fromkeys(("map.png", "profile-R-C.png", "profile-R-C-2.png"), b"\x89PNG")


@pytest.mark.parametrize(
    ("profile", "message"),
    [
        ("{from: R, to: c}", "no node 'c'. Did you mean 'C'"),
        ("{from: R, to: C, scenarios: peak}", "no scenario 'peak'. Did you mean 'peak_hour'"),
        ("{from: R, to: R}", "starts and ends at one node"),
    ],
)
def test_a_bad_profile_is_refused_at_its_line(solve, profile, message):
    with pytest.raises(InputError, match=f"line 18: .*{message}"):
        solve(STUDY + f"report: {{profiles: [{profile}]}}")


def test_a_sewer_profile_steps_at_a_drop_when_walked_upstream():
    nodes = pd.DataFrame({"ground_m": [13, 12, 11, 9]}, ["a", "b", "c", "apart"])
    columns = ["type", "from_node", "to_node", "length_m", "invert_from_m", "invert_to_m"]
    rows = [("conduit", "a", "b", 50, 10, 9.5, 0.3), ("conduit", "b", "c", 40, 9, 8.8, 0.4)]
    links = pd.DataFrame(rows, ["ab", "bc"], [*columns, "height_m"])
    storm = ScenarioResult("storm", "storm", None, nodes=nodes.assign(head_max_m=[10.2, 9.3, 9, 0]))
    result = StudyResult("s", "sewer", None, network=Network(nodes, links))
    result.scenarios["storm"] = storm
    (chart,) = profile_charts(result, Profile(start="c", end="a"), ["storm"])
    _, invert, crown, water = chart.curves
    assert (invert.x[1:-1], invert.y[1:-1]) == ([0, 40, 40, 90], [8.8, 9, 9.5, 10])
    assert crown.y[1:-1] == pytest.approx([9.2, 9.4, 9.8, 10.3])
    assert water.y == [9, 9.3, 10.2]
    assert "9.00\n9.50" in written(chart_figure(chart, Wording("en")).draw(""))
    with pytest.raises(InputError, match="no path joins a to apart"):
        profile_charts(result, Profile(start="a", end="apart"), ["storm"])


def test_a_map_in_degrees_keeps_its_proportions():
    places = {"x": [12.5, 12.51, 12.5], "y": [42, 42, 42.01], "type": "junction"}
    links = pd.DataFrame(columns=["type", "from_node", "to_node"])
    network = Network(pd.DataFrame(places, ["o", "east", "north"]), links, crs="EPSG:4326")
    (origin,), (east,), (north,) = plan_of(StudyResult("s", "water", None, network=network)).shapes
    # On WGS 84 at 42° N, a degree is 82.851 km eastwards and 111.073 km northwards.
    drawn = (east[0] - origin[0]) / (north[1] - origin[1])
    assert drawn == pytest.approx(82.851 / 111.073, rel=0.005)


def test_rain_is_drawn_above_its_hydrograph():
    rain = Curve(Text("Rain"), [0.5, 1.5], [20, 40], "bars")
    flow = Curve(Text("Flow"), [0, 1, 2], [0, 900, float("nan")])
    chart = Chart("storm", Text("Storm"), Text("Time"), Text("Flow"), [rain, flow])
    lower, upper = chart_figure(chart, Wording("en")).draw("").axes
    assert upper.patches[0].get_data().edges.tolist() == [0, 1, 2]
    assert upper.get_ylim()[1] < 100 < 900 < lower.get_ylim()[1]


def test_thinning_a_series_keeps_its_extremes():
    levels = np.zeros(100_000)
    levels[[123, 77_777]] = 5, -3
    x, y = thinned(np.arange(100_000.0), levels)
    assert len(x) < 700
    assert (x[0], x[-1], max(y), min(y)) == (0, 99_999, 5, -3)


def test_a_wet_well_is_drawn_where_it_is_highest_and_where_it_cycles_fastest():
    result = StudyResult("s", "sewer", None, network=Network(pd.DataFrame(), pd.DataFrame()))
    for name, top, step_s in (("slow", 1, 600), ("fast", 1, 60), ("high", 2, 600)):
        series = {"level_m": pd.DataFrame({"well": [0, top] * 20}, np.arange(40) * step_s)}
        result.scenarios[name] = ScenarioResult(name, "mean", None, series=series)
    assert [[c.label for c in chart.curves] for chart in level_charts(result)] == [
        ["high"],
        ["fast"],
    ]


def test_tank_levels_are_among_the_figures_of_a_bare_check():
    result = hydrolink.check(wntr_network("Net1"), jobs=1)
    assert list(hydrolink.figures(result)) == ["map", "levels-2"]
    level, highest, lowest = study_figures(result, Wording("en"))[1].chart.curves
    feet = [curve.y[0] / 0.3048 for curve in (level, highest, lowest)]
    assert feet == pytest.approx([120, 150, 100])


def test_a_bare_check_writes_its_page_without_matplotlib(tmp_path):
    code = (
        "import sys, hydrolink; hydrolink.check(sys.argv[1], out=sys.argv[2], jobs=1);"
        "print('matplotlib' in sys.modules)"
    )
    command = [sys.executable, "-c", code, wntr_network("Net1"), tmp_path]
    assert subprocess.check_output(command, text=True).strip() == "False"
    assert "Water level in 2" in (tmp_path / "Net1" / "report.html").read_text("utf-8")


def test_a_works_charts_merge_when_one_curve_alone_differs():
    def valve(scenario, opening, top=100, inconclusive_reason=""):
        maker = Curve(Text("Maker"), [0, top], [0, 1])
        duty = Curve(Text("Duty"), [opening], [opening / top], "points")
        chart = Chart("kv", Text("Kv"), Text("Opening"), Text("Kv"), [maker, duty])
        return Calculation(
            Text("Valve"),
            "valve",
            "V",
            scenario,
            charts=[chart],
            inconclusive_reason=inconclusive_reason,
        )

    def report_figures(*calculations):
        result = StudyResult("s", "works", None, calculations=list(calculations))
        return study_figures(result, Wording("en"))

    (merged,) = report_figures(
        valve("used", 30), valve("new", 60, inconclusive_reason="it crashed")
    )
    labels = [curve.label for curve in merged.chart.curves]
    assert labels == ["Maker", "Duty, used", "Duty, new (inconclusive)"]
    apart = report_figures(valve("used", 30), valve("new", 60, top=90))
    assert [figure.caption for figure in apart] == ["Kv – V – used", "Kv – V – new"]
