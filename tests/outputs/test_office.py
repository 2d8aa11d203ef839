"""The Word report and the workbook, read back with python-docx and openpyxl."""

import copy
import dataclasses
import datetime
import re
import zipfile
from pathlib import Path

import docx
import matplotlib
import openpyxl
import pandas as pd
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.shared import Cm

from hydrolink.core.calculation import Calculation
from hydrolink.core.errors import InputError
from hydrolink.core.findings import Status
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.outputs.content.typeset import typeset
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.formats import Settings, xlsx
from hydrolink.outputs.formats import docx as docx_format
from hydrolink.outputs.word import equations, markup
from hydrolink.outputs.word.styles import CELL_MARGIN, TABLE_SIZE
from hydrolink.outputs.word.tables import Column, column_widths, parts_that_fit
from hydrolink.outputs.workbook import book
from hydrolink.pipeline.options import Options
from hydrolink.pipeline.sources import Source
from hydrolink.pipeline.study import run_study

MODEL = """[JUNCTIONS]
007 20 10
=1+1 15 5
[RESERVOIRS]
R 60
[PIPES]
P1 R 007 1000 150 0.5 0 Open
<w:p> 007 =1+1 500 100 0.5 0 Open
[OPTIONS]
Units LPS
Headloss D-W
[END]
"""
STUDY = """format: 1
kind: water
title: "Two \\0pipes & \\e<co>"
report: {client: "=cmd()", author: Design office, date: 12/03/2026, revision: "01"}
network: {inp: model.inp}
scenarios:
  base: {description: "_x0041_ \\x01"}
  more: {changes: [{nodes: "007", demand_l_s: 20}]}
works:
  - {kind: flow_meter, id: meter, link: P1, diameter_mm: 100}
"""
CLAIMS = ("Every check that was made is met", "are all met")


@pytest.fixture(scope="module")
def result(runner, tmp_path_factory):
    folder = tmp_path_factory.mktemp("office")
    (folder / "model.inp").write_text(MODEL, "utf-8")
    (folder / "study.yaml").write_text(STUDY, "utf-8")
    return run_study(Source(folder / "study.yaml"), Options(), runner)


def written(result, folder, language="en", template=None):
    docx_format.write(result, folder, Settings(language, template))
    return docx.Document(folder / "report.docx")


@pytest.fixture(scope="module")
def italian(result, tmp_path_factory):
    return written(result, tmp_path_factory.mktemp("italian"), "it")


def text_of(document):
    paragraphs = document.element.xpath("//w:p")
    return "\n".join("".join(each.xpath(".//w:t/text()")) for each in paragraphs)


def rows_of(document):
    return [[cell.text for cell in row.cells] for table in document.tables for row in table.rows]


def headings_of(document):
    return [each for each in document.paragraphs if each.style.name.startswith("Heading")]


def with_statuses(result, *statuses):
    """The study with every check passed, but for the first few of the meter's."""
    meter = [each for each in result.records if each.element_type == "flow_meter"]
    changed = dict(zip((each.key for each in meter), statuses, strict=False))
    records = [f._replace(status=changed.get(f.key, Status.PASS)) for f in result.records]
    return dataclasses.replace(result, records=records)


def test_contents_list_every_heading_and_every_field_has_its_target(italian):
    entries = [p.text.split("\t") for p in italian.paragraphs if p.style.name.startswith("toc")]
    assert [title for _, title, _ in entries] == [each.text for each in headings_of(italian)]
    assert entries[0] == ["1", "Premessa", "3"]
    assert entries[-1][1] == "Conclusioni"
    codes = " ".join(italian.element.xpath("//w:instrText/text()"))
    assert "TOC" in codes
    targets = set(re.findall(r"REF (\S+)", codes))
    assert targets and targets <= set(italian.element.xpath("//w:bookmarkStart/@w:name"))
    marks = italian.element.xpath("//w:fldChar/@w:fldCharType")
    assert marks.count("begin") == marks.count("separate") == marks.count("end")


def test_title_block_and_italian_numbers(italian):
    rows = rows_of(italian)
    assert rows[:2] == [
        ["Committente", "Progettista", "Timbro e firma"],
        ["=cmd()", "Design office", ""],
    ]
    assert rows[3][:2] == ["01", "12/03/2026"]
    # 25 l/s in 150 mm is 1.41 m/s.
    assert ["P1", "1,41"] in [row[:3:2] for row in rows]
    assert any(row[:4] == ["P1", "R", "007", "1000"] for row in rows)
    assert "Two �pipes & �<co>" in text_of(italian)
    assert "<w:p>" in [row[0] for row in rows]


def test_repeated_work_is_set_out_once_in_its_governing_scenario(italian):
    assert "Lo scenario più gravoso è «more»" in text_of(italian)
    formulas = ["".join(each.itertext()) for each in italian.element.xpath("//m:oMath")]
    (velocity,) = (each for each in formulas if each.startswith("V="))
    # 25 and 15 l/s in 100 mm are 3.183 and 1.910 m/s.
    assert velocity.endswith("=3,183 m/s")
    assert ["1,91", "3,18"] in [row[1:] for row in rows_of(italian)]


def test_a_pass_is_claimed_when_everything_passes(result, tmp_path):
    text = text_of(written(with_statuses(result), tmp_path))
    assert all(claim in text for claim in CLAIMS)


@pytest.mark.parametrize(
    ("status", "said"),
    [
        (Status.FAIL, "do not meet all the criteria"),
        (Status.WARN, "These checks need attention"),
        (Status.INCONCLUSIVE, "Compliance cannot be assessed"),
        (Status.NOT_EVALUATED, "Compliance cannot be declared"),
        (Status.WAIVED, "are waived"),
    ],
)
def test_one_open_check_withdraws_the_claim(result, tmp_path, status, said):
    text = text_of(written(with_statuses(result, status), tmp_path))
    assert said in text.rpartition("Conclusions")[2]
    assert not any(claim in text for claim in CLAIMS)


@pytest.mark.parametrize("crashed", [["base"], ["base", "more"]])
def test_a_crash_with_no_findings_is_inconclusive(result, tmp_path, crashed):
    passed = with_statuses(result)
    lost = {
        "nodes": pd.DataFrame(),
        "links": pd.DataFrame(),
        "facts": {},
        "inconclusive_reason": "it crashed",
    }
    passed.scenarios = result.scenarios | {
        name: dataclasses.replace(result.scenarios[name], **lost) for name in crashed
    }
    passed.records = [each for each in passed.records if each.scenario not in crashed]
    text = text_of(document := written(passed, tmp_path))
    assert not [r for r in rows_of(document) if "pressure." in r[0] and r[-1] == "Pass"]
    assert "it crashed" in text.rpartition("Conclusions")[2]
    assert CLAIMS[0] not in text
    assert "it crashed" in str(list(workbook(passed, tmp_path)["Summary"].values))


def test_a_reach_that_fails_in_another_scenario_is_no_pass(result, tmp_path):
    changed = with_statuses(result)
    for scenario, name in (("more", "P1"), ("base", "<w:p>")):
        own = next(f for f in changed.records if (f.scenario, f.element_id) == (scenario, name))
        changed.records.append(own._replace(status=Status.FAIL))
    document = written(changed, tmp_path)
    assert "Results by reach (more)" in text_of(document)
    assert ["<w:p>", "Fail"] in [[row[0], row[-1]] for row in rows_of(document)]


def test_a_failed_reach_names_its_rule_and_a_comparison_gives_limits(italian):
    assert "Non verificato – «Velocità nel misuratore a fondo scala»: P1." in text_of(italian)
    assert ["Pressione minima di esercizio", "≥\xa05,00\xa0m"] in [r[:2] for r in rows_of(italian)]


def test_extremes_are_over_every_scenario(italian):
    # The lightest scenario has the maximum pressure, and is not the one that is tabulated.
    assert re.search(r"La pressione varia .* \(more\), e .* \(base\)\.", text_of(italian))


def test_a_check_of_a_structure_is_given_in_its_own_worst_scenario(result, tmp_path):
    changed = with_statuses(result)
    own = [f for f in changed.records if f.element_type == "flow_meter"]
    first, second = list(dict.fromkeys(each.rule for each in own))[:2]
    failing = {("more", first), ("base", second)}
    changed.records = [
        f._replace(status=Status.FAIL) if (f.scenario, f.rule) in failing else f
        for f in changed.records
    ]
    rows = rows_of(written(changed, tmp_path))
    for scenario, rule in failing:
        title = result.pack.rules[rule].title
        assert [title, scenario, "Fail"] in [[r[0].split("\n")[0], r[1], r[-1]] for r in rows]


def test_what_was_not_tested_is_not_claimed(solve, tmp_path):
    study = """kind: water
network: {inp: model.inp}
demand: {population: 1000}
limits: {water.pressure_max: {enabled: false}}
"""
    document = written(solve(study, MODEL), tmp_path)
    text = text_of(document)
    # Nothing is declared, and every item of the checklist of flows needs a declaration.
    assert "Items evaluated: 0 of" in text.rpartition("MD LG007A – ")[2].partition("Table")[0]
    assert "switched off" in text.rpartition("Conclusions")[2]
    (rules,) = (each for each in document.tables if each.cell(0, 0).text == "Requirement")
    assert "Not evaluated" in {row.cells[-1].text for row in rules.rows}


@pytest.mark.parametrize("word", ["311.805", "Lunghezza", "Molfetta-tower", "verificato", "WMQ%"])
def test_a_column_holds_its_words_in_bold_arial_and_15_per_cent_more(word):
    # Adobe's metrics of Helvetica, which Arial shares.
    path = Path(matplotlib.get_data_path(), "fonts/pdfcorefonts/Helvetica-Bold.afm")
    metrics = re.findall(r"^C (\d+) ; WX (\d+)", path.read_text("ascii"), re.MULTILINE)
    widths = {chr(int(code)): int(width) for code, width in metrics}
    needed = TABLE_SIZE * sum(map(widths.get, word)) / 1000 + 2 * CELL_MARGIN
    columns = [Column(word, ["1"]), Column("Text", ["many words " * 40])]
    assert needed <= column_widths(columns, 480)[0] / 1.15 < needed + 8


def test_a_large_network_gives_its_worst_rows_and_says_so(solve, tmp_path):
    junctions = "".join(f"J{n} {58 if n == 150 else 0} 0.1\n" for n in range(1, 201))
    pipes = "".join(f"P{n} J{n - 1} J{n} 10 300 130\n" for n in range(1, 201))
    model = f"[JUNCTIONS]\n{junctions}[RESERVOIRS]\nJ0 60\n[PIPES]\n{pipes}[OPTIONS]\nUnits LPS\n"
    document = written(solve("kind: water\nnetwork: {inp: model.inp}", model), tmp_path)
    assert "30 of 200 rows are shown" in text_of(document)
    (nodes,) = (each for each in document.tables if "Elevation (m)" in each.rows[0].cells[1].text)
    assert (len(nodes.rows), nodes.cell(1, 0).text) == (31, "J150")


def test_many_like_structures_share_a_table(design, tmp_path):
    meters = (
        f"- {{kind: flow_meter, id: m{n}, flow_l_s: {n}0, diameter_mm: 200}}" for n in range(1, 9)
    )
    document = written(design("\n".join(meters)), tmp_path)
    titles = [each.text for each in headings_of(document)]
    assert [title for title in titles if "“" in title] == ["Flow meter “m8”"]
    assert "The network" not in titles
    assert {f"m{n}" for n in range(1, 9)} <= {row[0] for row in rows_of(document)}


def test_equations_are_office_math_and_long_ones_are_broken():
    calculation = Calculation(Text("Test"), "test")
    calculation.given("Re", Text("a"), 123456.5)
    calculation.step("x_1", Text("b"), 0.5, "m", "sqrt(Re) / (Re + 1)**2")
    working = typeset(calculation.steps[1], Wording("it"))
    (line,) = equations.equation_lines(working, 1000)
    (paragraph,) = markup.elements(f"<w:p>{equations.display(line)}</w:p>")
    assert paragraph.xpath("count(.//m:f[m:num/m:rad][m:den/m:sSup/m:e/m:d])") == 2
    assert paragraph.xpath(".//m:r[m:rPr/m:nor]/m:t/text()") == ["1", "Re", "Re", " m"]
    assert len(equations.equation_lines(working, 100)) == 3


def test_a_wide_table_is_cut_into_parts_that_fit():
    columns = [Column(f"Heading{n}", ["12,345.67"]) for n in range(30)]
    parts = list(parts_that_fit(columns, 480))
    assert [each for part in parts for each in part[1:]] == columns[1:]
    assert all(part[0] is columns[0] for part in parts)
    assert all(min(column_widths(part, 480)) > 45 for part in parts)


def repacked(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return target


@pytest.fixture
def letterhead(tmp_path):
    """A template with Italian style names and IDs, few styles, no lists, and text of its own."""
    document = docx.Document()
    for style in list(document.styles):
        if style.name != "Normal":
            style.delete()
    for key, link in list(document.part.rels.items()):
        if link.reltype.endswith("/numbering"):
            del document.part.rels[key]
    heading = document.styles.add_style("Titolo 1", WD_STYLE_TYPE.PARAGRAPH)
    document.styles.add_style("TOC Heading", WD_STYLE_TYPE.PARAGRAPH).base_style = heading
    document.styles.add_style("Caption", WD_STYLE_TYPE.PARAGRAPH).style_id = "Didascalia"
    document.styles.add_style("Table Text", WD_STYLE_TYPE.CHARACTER)
    document.sections[0].header.paragraphs[0].text = "Our letterhead"
    document.add_paragraph("Old text")
    document.add_section().left_margin = Cm(4)
    document.save(path := tmp_path / "letterhead.docx")
    return path


@pytest.mark.parametrize("kind", ["document", "template"])
def test_a_template_gives_its_styles_and_letterhead(result, letterhead, tmp_path, kind):
    declared = b".document.main+xml", f".{kind}.main+xml".encode()
    template = repacked(letterhead, tmp_path / "t.dotx", lambda part: part.replace(*declared))
    document = written(result, tmp_path, "it", template)
    used = set(
        document.element.xpath("//w:pStyle/@w:val | //w:rStyle/@w:val | //w:tblStyle/@w:val")
    )
    defined = [style.style_id for style in document.styles]
    assert {"Titolo1", "Didascalia"} <= used <= set(defined)
    assert len(defined) == len(set(defined))
    assert document.styles["Titolo 1"].element.xpath("w:pPr[w:numPr][w:outlineLvl]")
    assert document.styles["TOC Heading"].element.xpath(".//w:numId/@w:val") == ["0"]
    (section,) = document.sections
    assert section.header.paragraphs[0].text == "Our letterhead"
    assert section.footer.paragraphs[0].text.startswith("Revisione 01 – 12/03/2026\tPagina")
    assert section.left_margin.cm == pytest.approx(4, abs=0.01)
    assert "Old text" not in text_of(document)


def test_a_report_as_template_leaves_nothing_of_its_study(result, italian, tmp_path):
    italian.save(template := tmp_path / "earlier.docx")
    other = dataclasses.replace(result, title="Another", title_block={})
    (section,) = written(other, tmp_path, template=template).sections
    lines = [each.text for part in (section.header, section.footer) for each in part.paragraphs]
    assert [line.split("\t")[0] for line in lines] == ["Another", ""]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda part: part[:40], "not a Word document"),
        (lambda part: part.replace(b"wordprocessingml.document.main", b"sheet.main"), "not a Word"),
        (
            lambda part: part.replace(b"wordprocessingml.document.main", b"macroEnabled"),
            "macro-enabled",
        ),
        (lambda part: part.replace(b'w:w="12240"', b'w:w="5000"'), "less than 10 cm"),
        (None, "not a Word document"),
    ],
)
def test_a_bad_template_is_an_input_error(result, letterhead, tmp_path, change, cause):
    bad = tmp_path / "bad.docx"
    if change:
        repacked(letterhead, bad, change)
    else:
        bad.write_bytes(b"\xd0\xcf\x11\xe0 an old or encrypted file")
    with pytest.raises(InputError, match=f"bad.docx: .*{cause}"):
        written(result, tmp_path, template=bad)


def workbook(result, folder, language="en"):
    xlsx.write(result, folder, Settings(language))
    return openpyxl.load_workbook(folder / "report.xlsx")


def records_of(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_workbook_has_numbers_units_filters_and_frozen_headings(result, tmp_path):
    sheets = workbook(result, tmp_path, "it")
    assert sheets.sheetnames[:4] == ["Sintesi", "Cause", "Check-list", "Esiti"]
    for sheet in sheets:
        assert sheet.auto_filter.ref == sheet.dimensions
        assert sheet.freeze_panes.endswith("2")
    assert sheets["Esiti"].max_row == 1 + len(result.records)
    first = records_of(sheets["Tronchi"])[0]
    assert (first["Scenario"], first["ID"]) == ("base", "P1")
    assert first["Portata massima (l/s)"] == pytest.approx(15, abs=1e-3)
    worst = records_of(sheets["Esiti"])[0]
    assert (worst["Esito"], worst["Limite"], worst["Unità"]) == ("Non verificato", 2, "m/s")
    assert worst["Valore"] == pytest.approx(3.183, abs=1e-3)


def test_text_stays_text_in_the_workbook(result, tmp_path):
    sheets = workbook(result, tmp_path)
    assert [row["ID"] for row in records_of(sheets["Nodes"])][:2] == ["007", "=1+1"]
    assert ("Client", "=cmd()") in sheets["Summary"].values
    with zipfile.ZipFile(tmp_path / "report.xlsx") as package:
        content = b"".join(package.read(n) for n in package.namelist() if "worksheets" in n)
    assert b"<f>" not in content
    assert b"_x005F_x0041_ _x0001_" in content


def test_odd_values_and_long_tables(result, tmp_path, monkeypatch):
    monkeypatch.setattr(book, "MAX_ROWS", 2)
    odd = copy.copy(result)
    table = pd.DataFrame({"time_s": [90_000, None, 0], "margin": [float("inf"), 1, float("nan")]})
    odd.tables = {}
    odd.add_table(TableSpec("odd", "A/very:long [name] that Excel would refuse"), table)
    sheets = workbook(odd, tmp_path)
    first, second = (sheet for sheet in sheets if sheet.title.startswith("A very long"))
    assert all(len(name) <= 31 for name in sheets.sheetnames)
    assert list(first.values)[1:] == [(datetime.timedelta(hours=25), "∞"), (None, 1)]
    assert second.max_row == 2


def test_changes_that_the_verdict_assumes_open_and_close_the_report(result, tmp_path):
    changed = dataclasses.replace(result, tables={}, table_specs={})
    spec = TableSpec("works", "Works", "They come first.", in_summary=True)
    changed.add_table(spec, pd.DataFrame({"change": ["open up"]}))
    document = written(changed, tmp_path)
    assert [each.text for each in headings_of(document)[:2]] == ["Introduction", "Works"]
    assert "This outcome assumes the changes in the section “Works”." in text_of(document)
