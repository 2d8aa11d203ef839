import contextlib
import math
import os
import pickle
import time
import uuid
from pathlib import Path

import numpy as np
import pytest

from hydrolink.core.errors import InputError
from hydrolink.core.model import Model
from hydrolink.core.tasks import Failure, Task, run_one
from hydrolink.execution import cache
from hydrolink.execution.cache import CachingRunner
from hydrolink.execution.fingerprints import content_hash
from hydrolink.execution.processes import ProcessRunner
from hydrolink.pipeline.options import Options
from hydrolink.pipeline.sources import Source
from hydrolink.pipeline.study import run_study


def refuse():
    raise InputError("no", "Mend it.")


def token(*_):
    """A result that differs each time that it is really computed."""
    return uuid.uuid4().hex * 100


def test_a_crash_or_an_error_costs_only_its_own_task(runner):
    calls = [(math.sqrt, 4), (os._exit, 7), (math.sqrt, -1), (math.sqrt, 9)]
    first, crash, error, last = runner.run([Task("t", call, (arg,)) for call, arg in calls])
    assert (first, last) == (2, 3)
    assert "crashed (code 7)" in crash.reason
    assert "ValueError" in error.reason


def test_a_task_past_its_time_is_stopped():
    with contextlib.closing(ProcessRunner(1, timeout_s=0.3)) as runner:
        (outcome,) = runner.run([Task("t", time.sleep, (600,))])
    assert outcome == Failure("the run was stopped after 0.3 s")


def test_bad_input_found_in_a_worker_is_raised_whole(runner):
    with pytest.raises(InputError, match=r"no\. Mend it\."):
        run_one(runner, Task("t", refuse))


def test_a_worker_has_a_scratch_folder_that_goes_with_it():
    with contextlib.closing(ProcessRunner(1)) as runner:
        scratch = Path(run_one(runner, Task("t", os.getcwd)))
        assert scratch.is_dir()
        assert scratch != Path.cwd()
    assert not scratch.exists()


@pytest.fixture
def cached(runner, tmp_path):
    return lambda *args, **keys: run_one(
        CachingRunner(runner, tmp_path, 10_000), Task("t", token, args, **keys)
    )


def test_the_key_is_content_and_not_name(cached):
    first = cached(Model(b"a", files={"rain": b"1"}))
    assert cached(Model(b"a", source="moved.inp", files={"rain": b"1"})) == first
    assert cached(Model(b"a", files={"rain": b"2"})) != first
    assert cached(Model(b"a", files={"rain": b"1"}), cache=False) != first


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9] + b"x" + data[-8:]])
def test_a_damaged_entry_is_recomputed(cached, tmp_path, damage):
    first = cached(1)
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    second = cached(1)
    assert second[:32] != first[:32]
    assert cached(1) == second


def test_an_entry_that_is_not_plain_data_is_not_loaded(cached, tmp_path):
    cached(1)
    (entry,) = tmp_path.iterdir()
    body = pickle.dumps(Path("not data"))
    entry.write_bytes(cache._checksum(entry.stem, body) + body)
    assert isinstance(cached(1), str)


NETWORKS = {
    "water": """{material: steel, reservoirs: [{id: R, head_m: 40}],
  junctions: [{id: A, elevation_m: 0, demand_l_s: 5}],
  pipes: [{id: P, from: R, to: A, length_m: 80, diameter_mm: 100}]}""",
    "sewer": """{material: clay, outfalls: [{id: B, invert_m: 17}],
  manholes: [{id: A, ground_m: 20, invert_m: 18, inflow_l_s: 5}],
  conduits: [{id: C, from: A, to: B, length_m: 80, diameter_mm: 300}]}""",
}


@pytest.mark.parametrize("kind", NETWORKS)
def test_each_engines_results_are_read_back(runner, tmp_path, kind):
    class NoEngine:
        jobs = 1

        def run(self, tasks, title=""):
            assert [task.label for task in tasks] == []
            return iter(())

    (path := tmp_path / "s.yaml").write_text(f"format: 1\nkind: {kind}\nnetwork: {NETWORKS[kind]}")
    first, second = (
        run_study(Source(path), Options(), CachingRunner(inner, tmp_path / "cache"))
        for inner in (runner, NoEngine())
    )
    assert second.findings.equals(first.findings)


def test_the_cache_is_bounded_and_leaves_other_files(cached, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    newest = [cached(number) for number in range(8)][-1]
    assert sum(path.stat().st_size for path in tmp_path.glob("*.result")) <= 10_000
    assert cached(7) == newest
    assert (tmp_path / "notes.txt").exists()


def test_the_key_of_an_array_is_its_values():
    """A task that comes from another process has copies where the original had views."""
    table = np.arange(6.0).reshape(3, 2)
    fixed = table.copy()
    fixed.flags.writeable = False
    assert content_hash(table[:, 0]) == content_hash(np.array([0.0, 2, 4]))
    assert content_hash(table) == content_hash(fixed) == content_hash(np.asfortranarray(table))
    others = table, table.T, table.ravel(), table.view(np.int64), table + 1
    assert len(set(map(content_hash, others))) == len(others)
