"""What holds for every example study."""

import re
from collections import Counter
from fnmatch import fnmatchcase

import jsonschema
import pytest
import yaml

import hydrolink
from hydrolink.pipeline.editor_schema import json_schema
from tests.support import ROOT, assert_formulas_hold

EXAMPLES = sorted((ROOT / "scenarios").glob("*.yaml"))
SIZED = {"sewer-sizing": 7, "town-sizing": 12}
"""How many pipes these examples give no diameter. The sizing must choose one for each."""


@pytest.fixture(scope="module")
def validator():
    return jsonschema.Draft202012Validator(json_schema())


def assert_as_stated(result, text):
    """An example's heading gives its verdict, and each rule that fails with its elements."""
    assert [result.verdict] == re.findall(r"^# Verdict: (\w+)$", text, re.M)
    stated = {
        (rule, pattern)
        for rule, patterns in re.findall(r"^# Fails (\S+) at: (.*)$", text, re.M)
        for pattern in patterns.split(", ")
    }
    failed = {(f.rule, f.element_id or "network") for f in result.records if f.status == "fail"}
    pairs = [(f, s) for f in failed for s in stated if f[0] == s[0] and fnmatchcase(f[1], s[1])]
    assert failed == {found for found, _ in pairs}, "failures that the example does not state"
    assert stated == {meant for _, meant in pairs}, "stated failures that do not happen"


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example(path, validator, tmp_path, example_cache):
    validator.validate(yaml.safe_load(path.read_text("utf-8")))
    result = hydrolink.run(path, out=tmp_path, lang="it", cache=example_cache)
    assert_as_stated(result, path.read_text("utf-8"))
    assert_formulas_hold(result.calculations)
    if path.stem in SIZED:
        sizing = result.tables["sizing"]
        assert (result.exit_code, len(sizing)) == (0, SIZED[path.stem])
        assert sizing.filter(["diameter_before_mm"]).isna().all(axis=None)
    repeated = [key for key, n in Counter(f.key for f in result.records).items() if n > 1]
    assert repeated == [], "a finding is followed from run to run by its key"
    assert [f for f in result.records if f.status == "not_evaluated" and not f.note] == []
    assert (tmp_path / path.stem / "report.html").is_file()
