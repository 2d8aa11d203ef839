"""Processor time and memory of a whole check of a city, against EPANET's own open and solve.

    python scripts/bench_scale.py [--nodes 100000] [--engine wntr] [--cases 6 12] [--tables-only]

The network is invented: looped streets in districts that trunk mains feed, with demand patterns,
reservoirs and tanks, run for a day. The targets are 10 times EPANET's processor time and 500 MB
for one case. With ``--cases``, studies of that many scenarios are run as well, each with the
memory that it takes beyond the run before it.
"""

import argparse
import json
import math
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil
from timing import HYDROLINK

from hydrolink.engines.epanet.library import PACKAGES, library_path

DISTRICT = 20
"""Junctions along the side of a district."""

HOURLY = "0.5 0.4 0.4 0.4 0.5 0.7 1.2 1.6 1.5 1.3 1.2 1.2 1.4 1.3 1.1 1 1 1.1 1.3 1.4 1.2 1 0.7 0.6"
EPANET = """import ctypes, sys
epanet, project, step = ctypes.CDLL(sys.argv[1]), ctypes.c_void_p(), ctypes.c_long(1)
epanet.EN_createproject(ctypes.byref(project))
assert epanet.EN_open(project, sys.argv[2].encode(), b"report.txt", b"") == 0
assert epanet.EN_openH(project) == epanet.EN_initH(project, 0) == 0
while step.value:
    assert epanet.EN_runH(project, ctypes.byref(step)) < 100
    epanet.EN_nextH(project, ctypes.byref(step))"""


class Cost(NamedTuple):
    """Processor time, children included, and the peaks of resident memory."""

    seconds: float
    parent_mb: float
    worker_mb: float
    together_mb: float

    def __str__(self) -> str:
        memory = f"parent {self.parent_mb:.0f} MB, worker {self.worker_mb:.0f} MB"
        return f"{self.seconds:.1f} s, {memory}, together {self.together_mb:.0f} MB"


def city(nodes: int) -> str:
    """Streets join in loops within a district, and only trunk mains join the districts."""
    rng, side = random.Random(1), math.isqrt(nodes - 1) + 1
    rows: dict[str, list[str]] = {
        name: [] for name in ("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "COORDINATES")
    }

    def pipe(start: str, end: str, diameter: int) -> None:
        size = f"{rng.uniform(60, 110):.1f} {diameter} {rng.choice((110, 120, 130, 140))}"
        rows["PIPES"].append(f"P{len(rows['PIPES'])} {start} {end} {size}")

    for number in range(nodes):
        y, x = divmod(number, side)
        name, ground = f"J{number}", 30 + 14 * math.sin(x / 40) * math.cos(y / 55) + rng.random()
        demand = rng.uniform(0.01, 0.09) * (rng.random() < 0.8)
        rows["JUNCTIONS"].append(f"{name} {ground:.2f} {demand:.4f} day{number % 3}")
        east, north = 300_000 + 80 * x + rng.uniform(-9, 9), 4_600_000 + 80 * y + rng.uniform(-9, 9)
        rows["COORDINATES"].append(f"{name} {east:.2f} {north:.2f}")
        if x and (y % DISTRICT == 0 or x % DISTRICT):
            pipe(f"J{number - 1}", name, rng.choice((80, 100, 150)) if y % DISTRICT else 400)
        if y and (x % DISTRICT == 0 or (y % DISTRICT and rng.random() < 0.25)):
            pipe(f"J{number - side}", name, rng.choice((80, 100)) if x % DISTRICT else 400)
        if x % (4 * DISTRICT) == y % (4 * DISTRICT) in (0, 2 * DISTRICT):
            section, keys = ("TANKS", "76 3 0 8 25") if x % (4 * DISTRICT) else ("RESERVOIRS", "82")
            rows[section].append(f"S{number} {keys}")
            rows["COORDINATES"].append(f"S{number} {east - 40:.2f} {north - 40:.2f}")
            pipe(f"S{number}", name, 200 if section == "TANKS" else 700)
    hours = HOURLY.split()
    rows["PATTERNS"] = [f"day{n} {' '.join(hours[n:] + hours[:n])}" for n in range(3)]
    rows["TIMES"] = ["DURATION 24:00", "HYDRAULIC TIMESTEP 1:00", "PATTERN TIMESTEP 1:00"]
    rows["OPTIONS"] = ["UNITS LPS", "HEADLOSS H-W"]
    return (
        "".join(f"[{name}]\n" + "\n".join(own) + "\n\n" for name, own in rows.items()) + "[END]\n"
    )


def study(cases: int) -> str:
    """A study of the city, with a slightly lower demand in each scenario."""
    scenarios = "".join(
        f'  case{n}: {{changes: [{{nodes: "*", demand_factor: {1 - n / 50}}}]}}\n'
        for n in range(cases)
    )
    return f"format: 1\nkind: water\nnetwork: city.inp\nscenarios:\n{scenarios}"


def cost(*command: object, folder: Path) -> Cost:
    """Run a command, which may find failures, and look at its memory 50 times a second."""
    before, peaks = psutil.Process().cpu_times(), [0, 0, 0]
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(list(map(str, command)), cwd=folder, stdout=log, stderr=log)
        while process.poll() is None:
            try:
                parent = process.memory_info().rss
                # Until a new worker has started, it shows the parent's command and memory.
                started = (each for each in process.children() if each.cmdline() != process.args)
                workers = [each.memory_info().rss for each in started]
                now = parent, max(workers, default=0), parent + sum(workers)
                peaks = list(map(max, peaks, now))
            except psutil.NoSuchProcess:
                pass
            time.sleep(0.02)
        if process.returncode not in (0, 1):
            log.seek(0)
            raise subprocess.SubprocessError(log.read().decode())
    after = psutil.Process().cpu_times()
    used = after.children_user + after.children_system
    return Cost(used - before.children_user - before.children_system, *(p / 1e6 for p in peaks))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=100_000)
    parser.add_argument("--engine", choices=PACKAGES, action="append")
    parser.add_argument("--cases", type=int, nargs="+", default=[])
    parser.add_argument("--tables-only", action="store_true", help="also time that option")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "city.inp").write_text(city(given.nodes))
        runs = {"tables only": ["check", "city.inp", "--tables-only"]} if given.tables_only else {}
        runs["check"] = ["check", "city.inp"]
        for count in given.cases:
            (folder / f"cases-{count}.yaml").write_text(study(count))
            runs[f"{count} cases"] = ["run", f"cases-{count}.yaml", "--jobs", "1"]
        for engine in given.engine or PACKAGES:
            own = cost(
                sys.executable, "-c", EPANET, library_path(engine), "city.inp", folder=folder
            )
            print(f"{engine}, {given.nodes:,} nodes: open and solve {own.seconds:.2f} s")
            findings, peak_mb, out = 0, 0.0, folder / "results"
            for title, command in runs.items():
                ours = cost(*HYDROLINK, *command, "--engine", engine, folder=folder)
                print(f"  {title}: {ours.seconds / own.seconds:.1f} times, {ours}", flush=True)
                summary = json.loads((out / "summary.json").read_text("utf-8"))
                total = sum(summary["studies"][0]["counts"].values())
                if total > findings > 0:
                    more, added_mb = total - findings, ours.together_mb - peak_mb
                    each = f"{added_mb * 1e6 / more:.0f} bytes each"
                    print(f"    {added_mb:+.0f} MB for {more:,} more findings: {each}")
                findings, peak_mb = total, ours.together_mb
                shutil.rmtree(out)


if __name__ == "__main__":
    main()
