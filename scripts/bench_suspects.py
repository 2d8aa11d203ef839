"""Plant a closed pipe or a wrong datum in twins, and count what calibration reports.

python scripts/bench_suspects.py [--seeds 3] [--first-seed 100] [NAME[:HOURS]...]

The twins are those of bench_calibration, aged at random. A closed pipe cuts no junction off, and
changes a sensor's pressure by 1 to 25 m. A wrong datum adds 2 m to one pressure sensor. The
"scatter" twin has no fault, but errors that no group can remove: each pipe's roughness is out by
12 %, each demand by 20 % and each pressure sensor by 0.2 m, as standard deviations.
"""

import argparse
import collections
import contextlib
import re
import tempfile

import numpy as np
import pandas as pd
from bench_calibration import calibrated, multiply, water_twin

from hydrolink.core.model import Model
from hydrolink.engines.inp import InpFile
from hydrolink.water.model.controls import commands

TWINS = ["Net3:24", "Net2:24", "ky4:24", "MOD:0", "BIN:0", "L-TOWN:0"]
FAULTS = ("closed pipe", "wrong datum", "none", "scatter")


def close_a_pipe(model: Model, pressures, random: np.random.Generator) -> tuple[Model, str]:
    """The model with one pipe closed, and that pipe."""
    at_sensors, elsewhere = pressures(model)
    controlled = {command.link for command in commands(InpFile.of(model))}
    for at in random.permutation(len(list(InpFile.of(model).rows("PIPES")))):
        row = list((file := InpFile.of(model)).rows("PIPES"))[at]
        if row.tokens[0] in controlled or row.tokens[-1].upper() == "CV":
            continue
        file.replace(row, [*row.tokens[:6], 0, "CLOSED"])
        read, unread = pressures(file.model())
        supplied = np.isnan(unread).sum() <= np.isnan(elsewhere).sum()
        if supplied and 1 < np.quantile(abs(read - at_sensors).max(axis=1), 0.75) < 25:
            return file.model(), row.tokens[0]
    return model, ""


def trial(twin: str, fault: str, seed: int) -> str:
    """Calibrate one twin in the working folder, and say what was reported."""
    name, _, hours = twin.partition(":")
    random, planted = np.random.default_rng(seed), ""

    def spoil(model: Model, pressures) -> Model:
        nonlocal planted
        if fault == "closed pipe":
            model, planted = close_a_pipe(model, pressures, random)
        file = InpFile.of(model)
        if fault == "scatter":
            multiply(file, "PIPES", 5, lambda _: random.lognormal(0, 0.12))
            multiply(file, "JUNCTIONS", 2, lambda _: random.lognormal(0, 0.2))
        return file.model()

    model, readings, *_ = water_twin(name, int(hours or 24), random, True, spoil)
    of_pressure = readings["quantity"] == "pressure_m"
    sensors = readings.loc[of_pressure, "element_id"].unique()
    offsets = random.normal(0, 0.2, len(sensors)) * (fault == "scatter")
    if fault == "wrong datum":
        offsets[0], planted = 2, sensors[0]
    shifts = readings["element_id"].map(dict(zip(sensors, offsets, strict=True)))
    readings["value"] += shifts.where(of_pressure, 0)
    if fault == "closed pipe" and not planted:
        return "no such pipe"
    calibrated(model, readings, "--time-limit", 40, "--tables-only")
    found = pd.read_csv("results/twin/calibration_suspects.csv", dtype=str)
    closed = found["offset_m"].isna()
    if found.empty:
        return "nothing reported"
    if planted in set(found.loc[closed == (fault == "closed pipe"), "element_id"]):
        return "found"
    if fault == "closed pipe" and planted in re.split(r"[\s,]+|\.$", " ".join(found["note"])):
        return "named as an alternative"
    return "another link reported" if closed.any() else "another sensor reported"


def main() -> None:
    """Print each trial, and then the counts."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("twins", nargs="*", default=TWINS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=100)
    given, counts = parser.parse_args(), collections.Counter()
    for fault in FAULTS:
        for twin in given.twins:
            for seed in range(given.first_seed, given.first_seed + given.seeds):
                with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                    outcome = trial(twin, fault, seed)
                print(f"{twin}, seed {seed}, {fault}: {outcome}", flush=True)
                counts[fault, outcome] += 1
    for (fault, outcome), count in sorted(counts.items()):
        print(f"{fault}: {outcome}: {count}")


if __name__ == "__main__":
    main()
