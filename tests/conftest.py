import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from hydrolink.execution.processes import ProcessRunner

gc.set_threshold(100_000)  # As in the program: the default spends seconds on a large heap.

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")

_COLLECTED = set()


def pytest_collectstart(collector):
    _COLLECTED.add(collector.path)


@pytest.fixture
def collected(pytestconfig):
    """The files in which pytest looked for tests, when it was asked for all of them."""
    if pytestconfig.args_source is not pytestconfig.ArgsSource.TESTPATHS:
        pytest.skip("only some of the tests were asked for")
    return _COLLECTED


@pytest.fixture(scope="session")
def runner():
    workers = ProcessRunner(2)
    yield workers
    workers.close()


@pytest.fixture(scope="session", autouse=True)
def reused_workers():
    """The commands and functions that the tests call in this process share their workers."""
    from tests.reused_workers import ReusingRunner, close_spare_workers

    with pytest.MonkeyPatch.context() as patch:
        for module in ("pipeline.batch", "cli.work_command"):
            patch.setattr(f"hydrolink.{module}.ProcessRunner", ReusingRunner)
        yield
    close_spare_workers()


@pytest.fixture(scope="session")
def example_cache(tmp_path_factory):
    """A cache for the tests that run the examples, so that each is simulated once in a session."""
    own = tmp_path_factory.getbasetemp()
    return (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "example-cache"


@pytest.fixture(scope="session")
def corpus():
    """The folder of public test networks."""
    if not (folder := os.environ.get("HYDROLINK_CORPUS")):
        pytest.skip("HYDROLINK_CORPUS is not set")
    return Path(folder)


@pytest.fixture
def design(runner):
    """Designs works given as YAML list items, checks their printed formulas, gives the result."""
    from hydrolink.core.results import StudyResult
    from hydrolink.readers.validation import validate
    from hydrolink.readers.yaml_file import parse_yaml
    from hydrolink.rules.pack import load_pack
    from hydrolink.study.base import Study
    from hydrolink.works.framework.sheet import Context
    from hydrolink.works.framework.work import design
    from tests.support import assert_formulas_hold

    def run(works, pack="lg007"):
        study = validate(Study, parse_yaml(f"kind: works\nworks:\n{works}", "test.yaml"))
        result = StudyResult("test", "works", load_pack(pack))
        for work in study.works:
            design(work, Context(result, runner))
        assert_formulas_hold(result.calculations)
        return result

    return run


@pytest.fixture
def solve(runner, tmp_path):
    """Runs a study given as YAML, less its format line, beside an optional model.inp."""
    from hydrolink.pipeline.options import Options
    from hydrolink.pipeline.sources import Source
    from hydrolink.pipeline.study import run_study
    from tests.support import assert_formulas_hold

    def run(text, model=None, **options):
        if model is not None:
            (tmp_path / "model.inp").write_text(model, "utf-8")
        (path := tmp_path / "study.yaml").write_text(f"format: 1\n{text}", "utf-8")
        result = run_study(Source(path), Options(**options), runner)
        assert_formulas_hold(result.calculations)
        return result

    return run


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command line in this process, from an empty folder."""
    from click.testing import CliRunner

    from hydrolink.cli import main

    monkeypatch.chdir(tmp_path)
    return lambda *args: CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
