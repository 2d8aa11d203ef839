"""Rules that a user's pack adds. The networks and the limits are invented."""

import json
import math
import sqlite3
import zipfile
from dataclasses import replace

import pandas as pd
import pytest

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.errors import InputError
from hydrolink.rules.columns import COLUMNS
from hydrolink.rules.pack import load_pack
from hydrolink.rules.selected import check_selected
from tests.sewer_support import one_conduit
from tests.support import ROOT, finding

MODEL = """[JUNCTIONS]
A 10 0
B 14 10
[RESERVOIRS]
R 60
[PIPES]
1 R A 800 250 120
2 A B 500 100 120
[COORDINATES]
R 0 0
A 800 0
B 800 500
[OPTIONS]
UNITS LPS
"""
WATER = "kind: water\nnetwork: model.inp\n"
COMPANY = """format: 1
extends: lg007
checklists:
  house: {title: {en: Company standard, it: Norma aziendale}}
rules:
  house.unit_loss:
    title: {en: Head loss per kilometre, it: Perdita di carico al chilometro}
    clause: Company standard 4.2
    checklists: [house]
    links: {type: pipe, where: {diameter_mm: {max: 200}}}
    value: 1000 * loss_max_m / length_m
    unit: m/km
    max: [1, 3]
  house.depth:
    title: Depth of water
    checklists: house
    links: {type: conduit}
    value: filling_max * height_m
    unit: m
    max: 9
  sewer.flooding: {checklists: [D, H, house]}
"""
HAZEN_WILLIAMS_M_KM = 1000 * 10.667 * 0.010**1.852 / (120**1.852 * 0.1**4.871)


def pack_with(tmp_path, keys):
    (tmp_path / "ours.yaml").write_text(f"format: 1\nrules:\n  house.x: {{{keys}}}\n", "utf-8")
    return load_pack("ours.yaml", tmp_path)


@pytest.fixture
def company(tmp_path):
    (tmp_path / "ours.yaml").write_text(COMPANY, "utf-8")
    return "\nrules: ours.yaml\n"


@pytest.fixture
def judged(solve, tmp_path):
    """The findings of one rule in the run of the model, by element."""
    result = solve(WATER, MODEL)

    def judge(keys, audit=()):
        scenario = replace(result.scenarios["base"], audit=list(audit))
        found = check_selected("water", scenario, result.network, pack_with(tmp_path, keys))
        return {each.element_id: each for each in found if each.rule == "house.x"}

    return judge


def test_a_material_is_selected_by_any_of_its_names(solve, tmp_path):
    pack_with(tmp_path, "links: {where: {material: [PVC, Acciaio]}}, value: length_m, max: 600")
    attributes = "[{links: '1', material: steel}, {links: '2', material: pvc}]"
    study = f"kind: water\nrules: ours.yaml\nnetwork: {{inp: model.inp, attributes: {attributes}}}"
    result = solve(study, MODEL.replace(" 120", " 0.1") + "HEADLOSS D-W\n")
    found = {each.element_id: each.status for each in result.records.where(rule="house.x")}
    assert found == {"1": "fail", "2": "pass"}


def items(result):
    table = result.tables["checklists"]
    return table[table["checklist"] == "house"].set_index("rule")["status"].to_dict()


def test_one_pack_serves_water_and_sewers(solve, company):
    water = solve(WATER + company, MODEL)
    found = finding(water, "house.unit_loss")
    assert (found.element_id, found.status, found.limit) == ("2", "fail", 3)
    assert found.value == pytest.approx(HAZEN_WILLIAMS_M_KM, rel=1e-3)
    for_sewers = ("house.depth", "sewer.flooding")
    assert items(water) == {"house.unit_loss": "fail"} | dict.fromkeys(for_sewers, "not_applicable")
    sewer = solve(one_conduit() + company)
    assert items(sewer) == {"house.unit_loss": "not_applicable"} | dict.fromkeys(for_sewers, "pass")
    for kind, result in (("water", water), ("sewer", sewer)):
        for group, known in COLUMNS[kind].items():
            written = {c for each in result.scenarios.values() for c in getattr(each, group)}
            assert written <= set(known), "List each new column in rules/columns.py."


def test_every_column_rests_on_rules_that_exist():
    tables = [table for groups in COLUMNS.values() for table in groups.values()]
    named = {rule for table in tables for column in table.values() for rule in column.same_results}
    assert named <= set(load_pack().rules)


def test_bands_severity_and_offset(judged):
    head = "nodes: {type: junction}, value: pressure_min_m"  # A has 49.8 m, and B 35.7 m.

    def statuses(keys):
        return [each.status for each in judged(f"{head}, {keys}").values()]

    assert statuses("min: [30, 40]") == ["pass", "warn"]
    assert statuses("min: 40") == ["pass", "fail"]
    assert statuses("min: 40, severity: warn") == ["pass", "warn"]
    assert statuses("min: 35, offset: elevation_m") == ["pass", "fail"]
    assert statuses("min: 40, cases: night") == statuses("min: 40, enabled: false") == []


def test_what_cannot_be_computed_is_not_evaluated(judged):
    for value in (
        "building_height_m",
        "building_height_m ** 0",
        "max(building_height_m, 1)",
        "1 / (elevation_m - elevation_m)",
        "min(1 / (0 * elevation_m), 3)",
        "sqrt(-elevation_m)",
        "elevation_m * 9**9**9**9",
        "head_design_m",
    ):
        (found,) = judged(f"nodes: B, value: '{value}', min: 0").values()
        assert (found.status, found.value) == ("not_evaluated", None), value
    assert "building_height_m" in judged("nodes: B, value: building_height_m, min: 0")["B"].note


def test_a_selection_of_nothing_is_reported(judged):
    def statuses(links):
        found = judged(f"links: {links}, value: length_m, max: 900")
        return {name: each.status for name, each in found.items()}

    assert statuses("{tag: trunk}") == statuses("P*") == {"": "not_evaluated"}
    assert statuses("[1, 3]") == {"": "not_evaluated", "1": "pass"}
    assert statuses("{type: pump}") == {"": "not_applicable"}


def test_an_audit_touches_the_rules_that_read_its_results(judged):
    doubt = AuditEntry("t", "t", AuditStatus.INCONCLUSIVE, note="n", rules=("water.pressure_*",))
    pressure = "nodes: {type: junction}, value: pressure_min_m, min: 0"
    found = judged(pressure, [doubt._replace(elements=frozenset("B"))])
    assert [each.status for each in found.values()] == ["pass", "inconclusive"]
    assert judged("nodes: B, value: elevation_m, min: 0", [doubt])["B"].status == "pass"


def test_a_rule_whose_cases_are_not_run_says_so(solve, tmp_path):
    pack_with(tmp_path, "nodes: B, value: pressure_min_m, min: 0, cases: night")
    found = finding(solve(f"{WATER}rules: ours.yaml", MODEL), "house.x")
    assert (found.status, found.note) == ("not_evaluated", "needs a scenario with the case night")


def test_good_pressure_between_interruptions_is_no_pass(solve, tmp_path):
    pack_with(tmp_path, "nodes: B, value: pressure_min_m, min: 0")
    model = f"{MODEL}[TIMES]\nDURATION 2\n[CONTROLS]\nLINK 2 CLOSED AT TIME 1\n"
    found = finding(solve(f"{WATER}rules: ours.yaml", model), "house.x")
    assert (found.status, found.note) == ("not_evaluated", "it is disconnected")


def test_a_study_changes_and_waives_it(solve, company):
    limits = "limits: {house.unit_loss: {max: 30}}"
    assert finding(solve(WATER + company + limits, MODEL), "house.unit_loss").status == "pass"
    waiver = "waivers: [{rule: house.unit_loss, elements: 2, reason: r, expires: 2999-01-01}]"
    assert finding(solve(WATER + company + waiver), "house.unit_loss").status == "waived"


def test_a_built_in_rule_can_be_kept_to_other_elements(solve):
    found = finding(
        solve(WATER + "limits: {water.velocity_max: {links: 2}}", MODEL), "water.velocity_max"
    )
    assert found.value == pytest.approx(0.010 / (math.pi / 4 * 0.1**2), rel=1e-4)
    assert found.clause.startswith("study (≠")


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("links: '*', value: lenght_m, max: 1", "line 3.*Did you mean 'length_m'"),
        ("links: {where: {diametre_mm: 1}}, value: length_m, max: 1", "line 3.*'diameter_mm'"),
        ("links: {type: pipes}, value: length_m, max: 1", "Did you mean 'pipe'"),
        ("links: '*', value: length_m, max: 1, checklists: e", "line 3.*Did you mean 'E'"),
        ("links: '*', value: length_m, max: 1, cases: nihgt", "Did you mean 'night'"),
        ("links: {type: pipe}, value: filling_max, max: 1", "fits no network"),
        ("links: '*', value: material, max: 1", "contains text"),
        ("links: '*', value: 3, max: 1", "uses no column"),
        ("links: '*', value: length_m", "has no limit"),
        ("value: length_m, max: 1", "has no selection"),
        ("links: '*', nodes: '*', value: x, max: 1", "alternatives"),
        ("links: '*', value: length_m, max: 1, title: {fr: x}", "unknown language"),
        ("links: '*', value: length_m ^ 2, max: 1", r"line 3.*as \*\*"),
        ("links: '*', value: '0,5 * length_m', max: 1", "decimal point"),
        ("links: '*', value: sqr(length_m), max: 1", "Did you mean 'sqrt'"),
        ("links: '*', value: max(length_m), max: 1", "two or more"),
        ("links: '*', value: length_m > 3, max: 1", "under min or max"),
        ("links: '*', value: length_m.real, max: 1", "not allowed"),
        ("links: '*', value: open('f'), max: 1", "no function 'open'"),
        ("links: '*', value: 1e999 * length_m, max: 1", "too large"),
        ("links: '*', value: (length_m, max: 1", "not an expression"),
        (f"links: '*', value: {'1+' * 200}length_m, max: 1", "maximum is 300"),
    ],
    ids=lambda value: value[:50],
)
def test_a_wrong_rule_is_refused(tmp_path, keys, said):
    with pytest.raises(InputError, match=said):
        pack_with(tmp_path, keys)


def test_it_reaches_every_output_and_the_diff(cli, tmp_path, company):
    (tmp_path / "model.inp").write_text(MODEL)
    cli("check", "model.inp", "--out", "before", "--format", "csv")
    formats = *(f"--format={each}" for each in ("csv", "html", "docx", "xlsx", "gpkg")), "--lang=it"
    run = cli("check", "model.inp", "--rules", "ours.yaml", "--out", "out", *formats)
    assert run.exit_code == 1, run.output
    out = tmp_path / "out" / "model"
    assert "Head loss per kilometre" in run.output
    for text in (
        (out.parent / "junit.xml").read_text("utf-8"),
        (out / "findings.csv").read_text("utf-8"),
        cli("diff", "before", "out").output,
    ):
        assert "house.unit_loss" in text
    texts = [(out / "report.html").read_text("utf-8")]
    for name in (*out.glob("*.docx"), *out.glob("*.xlsx")):
        with zipfile.ZipFile(name) as file:
            texts.append("".join(file.read(n).decode() for n in file.namelist() if ".xml" in n))
    assert [("al chilometro" in each, "Norma aziendale" in each) for each in texts] == [(1, 1)] * 3
    assert not any("per kilometre" in each for each in texts)
    with sqlite3.connect(out / "results.gpkg") as file:
        assert any("house.unit_loss" in line for line in file.iterdump())
    file.close()
    assert "house" in set(pd.read_csv(out / "checklists.csv")["checklist"])
    explained = cli("rules", "house.unit_loss", "--rules", "ours.yaml").output
    assert "1000 * loss_max_m / length_m" in explained
    listed = json.loads(cli("rules", "house", "--rules", "ours.yaml", "--json").output)
    assert list(listed) == ["sewer.flooding", "house.unit_loss", "house.depth"]


def test_the_decree_needs_the_height_of_the_buildings(solve):
    study = "kind: water\nrules: dpcm-1996\nnetwork: {inp: model.inp%s}"
    assert finding(solve(study % "", MODEL), "dpcm.roof_head").status == "not_evaluated"
    result = solve(study % ", building_height_m: 31")
    assert finding(result, "dpcm.roof_head").status == "fail"  # 35.7 - 31 is under 5.
    assert finding(result, "water.pressure_max").limit == 70


def test_the_worked_example_is_a_valid_pack_of_a_users():
    copied = load_pack("pack.yaml", ROOT / "hydrolink" / "rules" / "packs" / "dpcm-1996")
    assert copied.value("water.allowance_l_inh_day") == 150
    assert "second-hand" in copied.rules["dpcm.roof_head"].clause
