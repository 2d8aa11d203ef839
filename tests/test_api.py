import pkgutil
import re
from pathlib import Path

import pytest

import hydrolink
from tests.support import ROOT, two_pipes, wntr_network


def test_the_api_takes_a_wntr_model_and_writes_nothing(cli):
    import wntr

    ours = hydrolink.check(wntr_network("Net1"))
    theirs = hydrolink.check(wntr.network.WaterNetworkModel(str(wntr_network("Net1"))))
    pressures = [
        each.scenarios["base"].nodes["pressure_min_m"].to_dict() for each in (ours, theirs)
    ]
    assert pressures[0] == pytest.approx(pressures[1], abs=0.01)
    assert set(ours.findings.query("status == 'fail'")["rule"]) == {"water.pressure_max"}
    assert list(Path().iterdir()) == []


def test_run_all_lists_errors_instead_of_raising(cli):
    Path("net.inp").write_text(two_pipes())
    outcome = hydrolink.run_all("net.inp", "missing.yaml")
    assert (list(outcome.studies), list(outcome.errors), outcome.exit_code) == (
        ["net"],
        ["missing"],
        2,
    )
    with pytest.raises(hydrolink.InputError, match="no such file"):
        hydrolink.run("missing.yaml")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hydrolink.run_all(), "nothing to run"),
        (lambda: hydrolink.run("."), "call run_all"),
        (lambda: hydrolink.check(["net.inp"]), "call run_all"),
        (lambda: hydrolink.check("net.inp", job=2), "Did you mean 'jobs'"),
        (lambda: hydrolink.check("net.inp", jobs=0), "1 or more"),
        (lambda: hydrolink.check("net.inp", timeout=float("nan")), "seconds above 0"),
        (lambda: hydrolink.check("net.inp", fail_on="new"), "Give 'out'"),
    ],
)
def test_a_wrong_call_says_how_to_mend_it(cli, call, message):
    Path("net.inp").write_text(two_pipes())
    with pytest.raises(hydrolink.InputError, match=message):
        call()


def test_a_cache_that_cannot_be_written_is_reported_once(cli):
    Path("net.inp").write_text(two_pipes())
    outcome = cli("check", "net.inp", "--cache", "net.inp")
    assert (outcome.exit_code, outcome.output.count("cannot be written")) == (0, 1)
    assert Path("net.inp").read_text() == two_pipes()


def test_the_results_have_every_attribute_that_the_manual_promises():
    study = hydrolink.run(ROOT / "scenarios" / "village.yaml")
    objects = [hydrolink.RunResult(), study, study.scenarios["night"], study.records[0]]
    objects += [study.calculations[0], hydrolink.InputError("cause")]
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    promised = dict(re.findall(r"^\| `(\w+)` \| (.*) \|$", manual, re.M))
    assert list(promised) == [type(each).__name__ for each in objects]
    for each, names in zip(objects, promised.values(), strict=True):
        assert set(re.findall(r"\w+", names)) <= set(dir(each))


def test_no_module_hides_a_public_name():
    """Importing a module sets it on the package, in place of a function of that name."""
    modules = {module.name for module in pkgutil.iter_modules(hydrolink.__path__)}
    assert not modules & set(hydrolink.__all__)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hydrolink.check(None), "None is not one file"),
        (lambda: hydrolink.run_all(["a.yaml"]), r"run_all\(\*paths\)"),
        (lambda: hydrolink.run("a.yaml", timeout="3"), "not a valid time limit"),
        (lambda: hydrolink.run("a.yaml", out=3), "out: 3 is not a path"),
        (lambda: hydrolink.run("a.yaml", scenarios=None), "no such file"),
    ],
)
def test_an_argument_of_the_wrong_type_is_an_input_error(call, message):
    with pytest.raises(hydrolink.InputError, match=message):
        call()
