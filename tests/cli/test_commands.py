import csv
import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

from hydrolink.pipeline.editor_schema import json_schema
from tests.support import ROOT, two_pipes


@pytest.mark.parametrize("kind", ["water", "sewer", "works"])
def test_init_writes_a_study_that_runs_and_never_overwrites(cli, kind):
    assert cli("init", kind).exit_code == 0
    schema = json.loads(Path("hydrolink.schema.json").read_text())
    study = yaml.safe_load(Path(f"{kind}.yaml").read_text("utf-8"))
    jsonschema.Draft202012Validator(schema).validate(study)
    if kind == "works":  # Every kind gets the same schema, and checking it is slow.
        jsonschema.Draft202012Validator.check_schema(schema)
    assert cli("run", f"{kind}.yaml").exit_code == 0
    assert cli("init", kind).exit_code == 2


def test_init_around_a_model(cli):
    Path("my net #1.inp").write_text(two_pipes())
    cli("init", "my net #1.inp", "--out", "studies/a.yaml")
    assert "a: PASS" in cli("run", "studies/a.yaml").output


def test_the_schema_refuses_what_the_loader_refuses():
    validator = jsonschema.Draft202012Validator(json_schema())
    study = {"format": 1, "kind": "water", "network": "a.inp", "demand": {"population": 100}}
    assert validator.is_valid(study)
    assert not validator.is_valid({**study, "cases": ["peak"]})
    assert not validator.is_valid({**study, "demand": {"population": "many"}})
    assert not validator.is_valid({**study, "network": {"imp": "a.inp"}})


def test_dry_run_lists_scenarios_and_one_runs_alone(cli):
    study = ROOT / "scenarios" / "locone.yaml"
    assert "scenario-2-new" in cli("run", study, "--dry-run").output
    assert not Path("results").exists()
    cli("run", study, "--scenario", "scenario-2-new", "--format", "series")
    (folder,) = Path("results/locone/scenarios").iterdir()
    assert (folder / "series" / "pressure_m.csv").read_text().startswith("time_s,")
    assert "Did you mean" in cli("run", study, "--scenario", "scenario-3-new").output


def test_check_writes_the_files_of_the_contract(cli):
    Path("net.inp").write_text(two_pipes(head=31).replace("A ", "=1+1 ").replace("B ", "007 "))
    assert cli("check", "net.inp", "--out", "o").exit_code == 1
    assert cli("check", "net.inp", "--out", "o", "--exit-zero").exit_code == 0
    summary = json.loads(Path("o/net/summary.json").read_text("utf-8"))
    assert (summary["format"], summary["verdict"], list(summary["inputs"])) == (
        1,
        "fail",
        ["net.inp"],
    )
    with Path("o/net/findings.csv").open(encoding="utf-8") as file:
        header, worst, *_ = csv.reader(file)
    expected = "scenario rule clause element_type element_id value limit unit margin time status"
    assert header[:11] == expected.split()
    assert (worst[4], worst[10]) == ("'=1+1", "fail")
    assert "\n007,junction," in Path("o/net/scenarios/base/nodes.csv").read_text()
    assert sorted(path.name for path in Path().iterdir()) == ["net.inp", "o"]


@pytest.mark.parametrize("content", [None, b"", b"\x89PNG\x00\xff" * 50, b"just words"])
def test_what_is_no_model_gets_a_message(cli, content):
    if content is not None:
        Path("net.inp").write_bytes(content)
    outcome = cli("check", "net.inp")
    assert outcome.exit_code == 2
    assert "net.inp: " in outcome.output


def test_rules_lists_and_explains(cli):
    assert "≤ 45–50 m" in cli("rules", "--rules", "manual").output
    assert "building height" in cli("rules", "water.pressure_min").output
    assert cli("rules", "nonsense").exit_code == 2


def test_doctor_solves_on_every_engine(cli):
    outcome = cli("doctor")
    assert outcome.exit_code == 0
    assert all(name in outcome.output for name in ("EPANET 2.2", "EPANET 2.3", "SWMM 5"))


def test_help_imports_no_heavy_library():
    code = (
        "import sys; from hydrolink.cli import main; main(['--help'], standalone_mode=False);"
        "print({'numpy', 'pandas', 'pydantic', 'jinja2', 'yaml'} & set(sys.modules))"
    )
    printed = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert printed.stdout.endswith("set()\n")
