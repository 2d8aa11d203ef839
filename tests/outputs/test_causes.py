"""The causes in the files of a run, on the terminal, and between two runs."""

import csv
import json
import shutil
import sqlite3
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from hydrolink.cli.verdict import print_verdict
from tests.water.test_causes import line

NARROW = line(P4="C D 500 50 130")


def read(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def check(cli):
    def run(model, out, *args):
        Path("net.inp").write_text(model, "utf-8")
        return cli("check", "net.inp", "--out", out, *args)

    return run


def test_every_output_leads_with_the_cause(check):
    formats = ("--format", "html", "--format", "gpkg", "--format", "docx", "--format", "xlsx")
    printed = check(NARROW, "out", "--lang", "it", *formats).stdout.splitlines()
    assert printed[1].split()[:4] == ["Cause", "1", "Pipe", "P4,"]
    causes, findings = read("out/net/causes.csv"), read("out/net/findings.csv")
    assert list(causes[0].values())[:4] == ["bottleneck:P4", "pipe", "P4", "7"]
    assert [row["cause_id"] for row in findings].count("bottleneck:P4") == 7
    italian = "La condotta P4, da 50 mm tra due tratti da 300 mm, perde"
    for page in ("out/net/report.html", "out/index.html"):
        assert italian in Path(page).read_text("utf-8")
    for file, part in (("docx", "word/document.xml"), ("xlsx", "xl/worksheets/sheet2.xml")):
        with zipfile.ZipFile(f"out/net/report.{file}") as archive:
            assert italian in archive.read(part).decode().replace("\xa0", " ")
    database = sqlite3.connect("out/net/results.gpkg")
    assert database.execute("SELECT explanation FROM causes").fetchone()[0].startswith(italian)
    affected = database.execute("SELECT id FROM nodes WHERE cause_id = 'bottleneck:P4'").fetchall()
    database.close()
    assert affected == [("D",), ("E",), ("F",)]
    suite = ElementTree.parse("out/junit.xml").find("testsuite")
    assert suite[0][0].attrib == {"name": "bottleneck:P4", "value": causes[0]["explanation"]}
    assert suite.find(".//failure").get("message").startswith(causes[0]["explanation"])


def test_a_comparison_leads_with_new_worsened_and_gone_causes(check, cli):
    def changes(old, new):
        listed = json.loads(cli("diff", old, new, "--json").stdout)["causes"]
        return [(each["change"], each["cause_id"]) for each in listed if "P4" in each["cause_id"]]

    for name, model in {
        "sound": line(),
        "narrow": NARROW,
        "worse": line(P4="C D 500 40 130"),
    }.items():
        check(model, name, "--format", "csv")
    assert changes("sound", "narrow") == [("new", "bottleneck:P4")]
    assert changes("narrow", "worse") == [("worsened", "bottleneck:P4")]
    assert changes("worse", "narrow") == []
    assert changes("narrow", "sound") == [("gone", "bottleneck:P4")]
    assert "new cause: Pipe P4" in cli("diff", "sound", "narrow").stdout.splitlines()[2]

    check(NARROW.replace("Units LPS", "Units LPS\nTrials 1\nUnbalanced Continue"), "doubtful")
    assert changes("narrow", "doubtful") == []  # It was not checked again, so it is not gone.

    shutil.copytree("narrow", "earlier")
    Path("earlier/net/causes.csv").unlink()
    assert "causes.csv" in cli("diff", "earlier", "worse").stderr
    summary = json.loads(Path("earlier/net/summary.json").read_text("utf-8"))
    del summary["causes"], summary["cause_count"]
    Path("earlier/net/summary.json").write_text(json.dumps(summary), "utf-8")
    assert changes("earlier", "worse") == [("worsened", "bottleneck:P4")]


def test_a_crowded_summary_fits_one_screen_and_counts_what_it_leaves_out(capsys):
    worst = {"status": "fail", "element_id": "J", "scenario": "s", "note": "n " * 50}
    worst |= dict.fromkeys(("value", "limit", "time_s"))
    summary = {
        "study": "s",
        "verdict": "fail",
        "engine": "",
        "pack": {"name": "p"},
        "counts": {},
        "scenarios": [{"name": f"s{n}", "doubt": "why"} for n in range(30)],
        "causes": [{"status": "fail", "explanation": "word " * 30}] * 50,
        "cause_count": 900,
        "rules": [{"rule": "r", "title": "t", "counts": {"fail": 2}, "worst": worst}] * 30,
        "warnings": ["note " * 30] * 30,
    }
    print_verdict(summary)
    lines = capsys.readouterr().out.splitlines()
    assert 18 <= len(lines) <= 22
    assert max(map(len, lines)) <= 100
    shown = sum("Cause" in each for each in lines)
    assert f"  … and {900 - shown} more causes; see the report." in lines
