"""report.html, driven in a headless browser."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest

import hydrolink
from hydrolink.core.calculation import Chart, Curve
from hydrolink.core.findings import ALL_SCENARIOS, NETWORK, NO_SCENARIO, Finding, Status
from hydrolink.core.results import Assumption, ScenarioResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.outputs.content.plan import plan_of, scenario_ranks, worst_ranks
from hydrolink.outputs.content.rules import rule_outcomes
from hydrolink.outputs.formats import Settings, html
from hydrolink.outputs.page.findings import listed

MARKUP = "<img/src=x/onerror=alert(1)>"
BREAKOUT = "</script><!--<img src=x>"

# With no demand, pressure is 100 m less the elevation: 3 m at the hill, 90 m in the valley.
STUDY = f"""
format: 1
kind: water
title: "{BREAKOUT}"
report: {{client: "{MARKUP}", revision: 01}}
network:
  material: ductile iron
  reservoirs: [{{id: source, head_m: 100, x: 0, y: 0}}]
  junctions:
    - {{id: "{MARKUP}", elevation_m: 97, population: 100, x: 1000, y: 0}}
    - {{id: valley, elevation_m: 10, population: 100, x: 500, y: 300}}
    - {{id: "007", elevation_m: 60, population: 5000, x: 500, y: 0}}
  pipes:
    - {{id: trunk, from: source, to: "007", length_m: 1234.5, diameter_mm: 300}}
    - {{id: up, from: "007", to: "{MARKUP}", length_m: 500, diameter_mm: 100}}
    - {{id: down, from: "007", to: valley, length_m: 300, diameter_mm: 100}}
demand: {{}}
cases: [static, peak_hour]
waivers:
  - {{rule: water.velocity_min, elements: down, reason: "{BREAKOUT}", expires: 2999-01-01}}
"""


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    (path := tmp_path_factory.mktemp("page") / "study.yaml").write_text(STUDY, "utf-8")
    return hydrolink.run(path, jobs=1)


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    programs = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    if not (program := next(filter(None, programs), None)):
        pytest.skip("there is no chromium on PATH")
    with api.sync_playwright() as playwright:
        flags = ["--disable-background-networking"]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a result's page. Any console message, dialog or request fails the test."""
    page, faults = browser.new_page(offline=True), []
    page.set_default_timeout(15_000)
    address = (tmp_path / "report.html").as_uri()
    for event in ("console", "pageerror", "dialog"):
        page.on(event, faults.append)
    page.on("request", lambda request: request.url == address or faults.append(request.url))

    def open_page(result, language="en"):
        html.write(result, tmp_path, Settings(language))
        page.goto(address)
        return page

    yield open_page
    page.close()
    assert not faults


def rows(page, box="#finding-list"):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    found = page.locator(f"{box} tbody tr").evaluate_all(cells)
    return [[cell.replace("\xa0", " ") for cell in row] for row in found]


def picture(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.locator("#map").evaluate("canvas => canvas.toDataURL()")


def test_findings_filter_sort_and_follow_the_scenario(visit, result):
    page = visit(result)
    assert "Pass" not in {row[0] for row in rows(page)}
    page.select_option("#status", "")
    page.select_option("#rule", "water.pressure_max")
    assert len(rows(page)) == 6
    page.select_option("#scenario", "static")
    assert [(row[0], row[4]) for row in rows(page)] == [
        ("Fail", "90.00 m"),
        ("Pass", "40.00 m"),
        ("Pass", "3.00 m"),
    ]
    page.click("#finding-list th:has-text('Value') button")
    assert [row[4] for row in rows(page)] == ["3.00 m", "40.00 m", "90.00 m"]
    page.fill("#search", "007")
    assert [row[2] for row in rows(page)] == ["Junction 007"]


def test_choosing_a_finding_shows_its_element_and_markup_stays_text(visit, result):
    page = visit(result)
    before = picture(page)
    page.locator("#finding-list tbody tr", has_text=MARKUP).first.click()
    assert page.inner_text("#inspector h3") == f"Junction {MARKUP}"
    assert picture(page) != before
    page.click(".fix a:has-text('valley')")
    assert page.inner_text("#inspector h3") == "Junction valley"
    assert page.input_value("#scenario") == "static"
    assert page.inner_text("h1") == page.title() == BREAKOUT
    assert page.locator(".facts dd").all_inner_texts()[:2] == [MARKUP, "01"]
    assert f"waived until 2999-01-01: {BREAKOUT}" in page.inner_text("#summary")
    assert page.locator("img").count() == 0


def test_the_map_colours_pans_zooms_and_picks(visit, result):
    page = visit(result)
    page.select_option("#scenario", "static")
    page.select_option("#colour", label="Minimum pressure (m)")
    assert "… 90" in page.inner_text("#legend")
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.click(x, y)
    assert page.inner_text("#inspector h3") == "Pipe down"
    whole = picture(page)
    page.mouse.wheel(0, -120)
    zoomed = picture(page)
    page.mouse.down()
    page.mouse.move(x + 50, y)
    page.mouse.up()
    assert len({whole, zoomed, picture(page)}) == 3
    page.click("#zoom-all")
    assert picture(page) == whole


def test_italian_words_and_numbers_and_the_comparison(visit, result):
    page = visit(result, "it")
    assert page.inner_text(".verdict .badge") == "Non verificato"
    page.click("#differences tbody tr:has-text('valley')")
    page.select_option("#compared", label="Tronchi: Lunghezza (m)")
    assert ["Condotta trunk", "1.234,50", "1.234,50", "0,00"] in rows(page, "#differences")
    assert page.inner_text("#inspector h3") == "Nodo valley"


def test_printing_unfolds_the_calculations(visit, result):
    page = visit(result)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details:not([open])").count() == 0
    step = page.locator(".steps tr", has_text="Net mean flow").locator("math")
    assert step.all_text_contents() == ["Q0=P·d86,400", "=5200·35086,400", "=21.06l/s"]


def test_a_printed_table_starts_with_its_worst_rows(visit, result):
    names = [f"H{n}" for n in range(300)]
    table = pd.DataFrame({"node_id": names, "status": ["pass"] * 299 + ["fail"]})
    page = visit(replace(result, tables={"fireflow": table}))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert rows(page, "#other-tables")[0] == ["H299", "Fail"]


def test_a_small_screen_hides_no_outcome_of_a_checklist(visit, result):
    page = visit(result, "it")
    page.set_viewport_size({"width": 400, "height": 800})
    badges = page.locator("#checklists :is(.grid, summary) .badge")
    assert max(badges.evaluate_all("all => all.map(x => x.getBoundingClientRect().right)")) < 400


def test_no_node_passes_while_a_rule_of_nodes_is_untested_for_the_whole_network(visit, result):
    lack = Finding(ALL_SCENARIOS, "water.pressure_max", "", *NETWORK, Status.NOT_EVALUATED)
    passed = [each._replace(status=Status.PASS) for each in result.records]
    lacking, plan = replace(result, records=[*passed, lack]), plan_of(result)
    ranks = worst_ranks(lacking, plan)
    assert ranks[plan.number("junction", "007")] == Status.NOT_EVALUATED.rank
    assert ranks[plan.number("pipe", "trunk")] == Status.PASS.rank
    page = visit(replace(result, records=[*result.records, lack._replace(note="no such case")]))
    page.locator("#finding-list tbody tr", has_text="valley").first.click()
    assert "no such case" in page.inner_text("#inspector")


def test_a_failure_of_design_shows_in_every_scenario(result):
    broken = Finding(NO_SCENARIO, "water.velocity_max", "", "pipe", "trunk", Status.FAIL)
    plan = plan_of(result)
    ranks = scenario_ranks(replace(result, records=[broken]), plan)
    assert ranks["static"][plan.number("pipe", "trunk")] == Status.FAIL.rank


def test_a_node_cut_off_in_one_scenario_has_no_least_pressure_over_all(visit, result):
    static = result.scenarios["static"]
    nodes = static.nodes.copy()
    nodes.loc["valley", "pressure_min_m"] = float("nan")
    scenarios = result.scenarios | {"static": replace(static, nodes=nodes)}
    page = visit(replace(result, scenarios=scenarios))
    page.locator("#finding-list tbody tr", has_text="valley").first.click()
    assert "Maximum pressure (m)" in page.inner_text("#inspector")
    assert "Minimum pressure (m)" not in page.inner_text("#inspector")


def test_a_crash_no_coordinates_and_any_table(visit, result):
    crashed = ScenarioResult(
        "crashed", "mean", None, inconclusive_reason=Text("the engine crashed")
    )
    network = replace(result.network, nodes=result.network.nodes.assign(x=float("nan")))
    network.nodes["original_id"] = pd.Series({"valley": "the valley"})
    table = pd.DataFrame({"node_id": ["valley", "007"], "odd_one_m3": [float("inf"), None]})
    page = visit(
        replace(
            result,
            network=network,
            scenarios={"crashed": crashed, **result.scenarios},
            tables={"some_table": table.assign(status=["fail", "pass"]), "empty": pd.DataFrame()},
            assumptions=[Assumption(Text("A guess"), 1.5, "m", "LG 007 §6")],
        )
    )
    assert page.inner_text(".verdict .badge") == "Inconclusive"
    assert set(rows(page, ".grid")[0][1:]) == {"Inconclusive"}
    assert page.locator("#map").count() == 0
    assert "no coordinates" in page.inner_text("#findings")
    assert rows(page, "#other-tables") == [
        ["valley", "∞", "Fail"],
        ["007", "–", "Pass"],
    ]
    assert rows(page, "#basis")[0][:3] == ["A guess", "1.5 m", "Assumed · LG 007 §6"]
    page.fill("#search", "the valley")
    assert {row[2] for row in rows(page)} == {"Junction valley"}
    page.select_option("#scenario", "crashed")
    assert "the engine crashed" in page.inner_text("#doubt")


def test_the_browser_draws_a_storm_over_its_hydrograph(visit, result):
    rain = Curve(Text("Rain"), [0.5, 1.5], [20, 40], "bars")
    flow = Curve(Text("Outfall"), [0, 1, 2], [0, 0, 0])
    chart = Chart("storm", Text("Storm"), Text("Time"), Text("Flow"), [rain, flow])
    page = visit(replace(result, charts=[chart]))
    bars, line = (each.bounding_box() for each in page.locator("#series polyline").all())
    assert bars["y"] + bars["height"] < line["y"]
    assert bars["width"] == pytest.approx(line["width"], abs=8)


def test_a_study_with_no_network(visit, result):
    page = visit(replace(result, kind="works", network=None, scenarios={}, tables={}))
    page.locator("#finding-list tbody tr", has_text="valley").first.click()
    assert page.inner_text("#inspector h3") == "Junction valley"


def test_a_page_that_cannot_list_every_finding_keeps_the_worst_of_each_rule(result):
    kept = listed(rule_outcomes(result), maximum=len(result.records) - 1)
    assert len(kept) < len(result.records)
    assert {(f.rule, f.scenario) for f in kept} == {(f.rule, f.scenario) for f in result.records}
    assert {f for f in result.records if f.status is Status.FAIL} <= set(kept)


def test_choosing_a_cause_shows_it_and_all_that_it_affects(visit, result):
    page, cause = visit(result), result.causes[0]
    before = picture(page)
    page.locator("#causes a").first.click()
    assert cause.element_id == MARKUP
    assert cause.explanation in page.inner_text("#inspector")
    assert "Look at" in page.inner_text("#legend")
    assert picture(page) != before
    assert [row[2] for row in rows(page)] == [f"Junction {MARKUP}"] * len(cause.findings)
    page.select_option("#cause", "")
    assert picture(page) == before


def test_changes_that_the_verdict_assumes_stand_next_to_it(visit, result):
    changed = replace(result, tables={}, table_specs={})
    spec = TableSpec("works", "Works", "They come first.", in_summary=True)
    changed.add_table(spec, pd.DataFrame({"change": ["open up"]}))
    page = visit(changed)
    assert rows(page, "#summary #summary-tables") == [["open up"]]
    assert "They come first." in page.inner_text("#summary")
