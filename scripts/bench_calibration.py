"""Calibrate twins of public networks, and measure the error where there is no sensor.

python scripts/bench_calibration.py [--time-limit 40] [--evaluations N] [--seed 0] [--random]
[NAME[:HOURS]...]. Networks that do not ship with WNTR need HYDROLINK_CORPUS.

A water twin has C times 0.6 (narrowest pipes) to 0.95 (widest), or a random factor in that range
for each diameter, and 15 % more demand. Each hour, 4 % of its junctions are read with 0.1 m of
noise, with its tank levels and source flows. The sewer twin has other imperviousness, width,
roughness and infiltration, and three meters with 3 % noise.

Where a water twin misses the target, the calibrated model and the twin are both compared with the
readings. If they fit equally well, the readings cannot tell which of the two is right.
"""

import argparse
import contextlib
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import HYDROLINK, seconds, wntr_network

from hydrolink.core.model import Model
from hydrolink.engines.epanet.inventory import take_inventory
from hydrolink.engines.inp import InpFile
from hydrolink.measurements import epanet
from hydrolink.measurements.records import FLOW, Point

TWINS = [
    "MOD:0",
    "BIN:0",
    "ky4:0",
    "Net2:24",
    "Net3:24",
    "d-town:24",
    "L-TOWN:24",
    "ky4:24",
    "ky10:24",
    "BWSN_Network_1:24",
    "Richmond_skeleton:24",
    "MICROPOLIS_v1:24",
    "Example1",
]
SEWERS = {"Example1": ("10", "15", "7")}
"""With the conduits that are metered."""
ENGINE = "wntr"
TARGET_PCT = 80
AGEING = (0.6, 0.95)
NOISE_M = 0.1


def network(name: str) -> InpFile:
    """A public network, from WNTR or from the corpus."""
    if (path := wntr_network(name)).exists():
        return InpFile.read(path)
    folder = "swmm" if name in SEWERS else "epanet"
    return InpFile.read(Path(os.environ["HYDROLINK_CORPUS"], folder, f"{name}.inp"))


def multiply(file: InpFile, section: str, column: int, factor_of) -> None:
    """Multiply a column of each row by what a function gives for the row's words."""
    for row in file.rows(section):
        row.tokens[column] = float(row.tokens[column]) * factor_of(row.tokens)
        file.replace(row, row.tokens)


def table(points: list[Point], times_s: np.ndarray, values: np.ndarray) -> pd.DataFrame:
    """Readings in the plainest form, from a column for each point."""
    rows = [
        (time / 3600, point.element_id, point.quantity, value, "link" if point.on_link else "node")
        for point, column in zip(points, values.T, strict=True)
        for time, value in zip(times_s, column, strict=True)
    ]
    return pd.DataFrame(rows, columns=["time_h", "element_id", "quantity", "value", "element_type"])


def rms(values: np.ndarray) -> float:
    """The root mean square of the values that are not missing."""
    return float(np.sqrt(np.nanmean(values**2)))


def calibrated(model: Model, readings: pd.DataFrame, *options: object) -> tuple[Model, float]:
    """Run the command in the working folder, and give its model and its wall time."""
    Path("twin.inp").write_bytes(model.content)
    readings.to_csv("measured.csv", index=False)
    took = seconds(
        *HYDROLINK, "calibrate", "twin.inp", "--measured", "measured.csv", *options, "--no-cache"
    )
    return InpFile.read(Path("results/twin/scenarios/base/model.inp")).model(), took


def water_twin(name: str, hours: int, random: np.random.Generator, at_random: bool, spoil=None):
    """The model, its twin's readings, and functions for any model's errors and for its fit.

    ``spoil`` changes the twin further. It gets its file, and a function for a model's pressures
    at the sensors and elsewhere.
    """
    file = network(name)
    file.set_option("TIMES", "DURATION", f"{hours}:00", match="DURA")
    file.set_option("OPTIONS", "UNBALANCED", "CONTINUE", 10)
    model, times = file.model(), 3600.0 * np.arange(hours + 1)
    held = take_inventory(model, ENGINE)
    sizes = sorted({float(row.tokens[4]) for row in file.rows("PIPES")})
    factors = (random.uniform if at_random else np.linspace)(*AGEING, len(sizes))
    # A Darcy-Weisbach roughness grows about as much as gives the same loss.
    power, twin = 1 if held.roughness_column == "hazen_williams_c" else -7, InpFile.of(model)
    multiply(twin, "PIPES", 5, lambda words: factors[sizes.index(float(words[4]))] ** power)
    demand = 1.15 * held.demand_multiplier
    twin.set_option("OPTIONS", "DEMAND MULTIPLIER", demand, match="DEMAND MULT")

    junctions, tanks, sources = (
        held.nodes["id"][held.nodes["type"] == kind] for kind in ("junction", "tank", "reservoir")
    )
    read = random.choice(junctions, max(round(0.04 * len(junctions)), 2), replace=False)
    # A source may also be a junction with a negative demand.
    wells = [node for node, terms in held.demands.items() if sum(flow for flow, _ in terms) < 0]
    sources = [*sources, *wells]
    feeds = np.isin(held.links["from_node"], sources) | np.isin(held.links["to_node"], sources)
    sensors = [Point(node, "pressure_m", False) for node in read]
    sensors += [Point(tank, "level_m", False) for tank in tanks]
    sensors += [Point(link, FLOW, True) for link in held.links["id"][feeds]]
    unread = [Point(node, "pressure_m", False) for node in junctions if node not in read]

    def values(of: Model, points: list[Point]) -> np.ndarray:
        trace = epanet.sample(of, ENGINE, points)
        return np.column_stack([trace.at(column, times) for column in range(len(points))])

    def pressures(of: Model) -> list[np.ndarray]:
        return np.split(values(of, sensors[: len(read)] + unread), [len(read)], axis=1)

    true_model = spoil(twin.model(), pressures) if spoil else twin.model()
    clean, truth = np.split(values(true_model, sensors + unread), [len(sensors)], axis=1)
    noise = np.zeros(clean.shape)
    noise[:, : len(read)] = random.normal(0, NOISE_M, (len(times), len(read)))

    def fit_of(of: Model) -> str:
        misses = np.nan_to_num(values(of, sensors) - clean)
        own, twins = (rms(x[:, : len(read)]) for x in (misses - noise, noise))
        levels, flows = np.split(abs(misses[:, len(read) :]), [len(tanks)], axis=1)
        share = flows.max(initial=0) / abs(clean[:, len(read) + len(tanks) :]).max(initial=1e-9)
        return (
            f"RMS miss of the pressure readings {own:.3f} m, and the twin's own {twins:.3f} m; "
            f"levels within {levels.max(initial=0):.3f} m, flows within {100 * share:.1f} %"
        )

    readings = table(sensors, times, clean + noise).dropna()
    return model, readings, lambda of: values(of, unread) - truth, fit_of


def sewer_twin(name: str, random: np.random.Generator):
    """As ``water_twin``. The errors are those of the flows in the conduits with no meter."""
    from hydrolink.measurements import swmm

    model = (file := network(name)).model()
    for section, column, factor in (
        *(("SUBCATCH", 4, 1.25), ("SUBCATCH", 5, 0.6), ("CONDUIT", 4, 1.2)),
        *(("INFIL", 1, 0.7), ("INFIL", 2, 0.7)),
    ):
        multiply(file, section, column, lambda _, factor=factor: factor)
    links = sorted((row.tokens[0] for row in file.rows("CONDUIT")), key=SEWERS[name].__contains__)
    points, count = [Point(link, FLOW, True) for link in reversed(links)], len(SEWERS[name])
    times = np.arange(0, swmm.describe(model).period.duration_s, 600.0)

    def values(of: Model) -> np.ndarray:
        trace = swmm.sample(of, points, times)
        return np.column_stack([trace.at(column, times) for column in range(len(points))])

    truth = values(file.model())
    readings = truth[:, :count] * random.normal(1, 0.03, (len(times), count))
    measured = table(points[:count], times, readings)
    return model, measured, lambda of: (values(of) - truth)[:, count:], None


def measure(twin: str, given: argparse.Namespace) -> float:
    """Calibrate one twin in the working folder, and give the share of the RMS error removed, %."""
    name, _, hours = twin.partition(":")
    random = np.random.default_rng(given.seed)
    if name in SEWERS:
        model, readings, errors_of, fit_of = sewer_twin(name, random)
    else:
        model, readings, errors_of, fit_of = water_twin(
            name, int(hours or 24), random, given.random
        )
    limit = (
        ("--evaluations", given.evaluations)
        if given.evaluations
        else ("--time-limit", given.time_limit)
    )
    before = sum(os.times()[2:4])
    result, took = calibrated(model, readings, *limit)
    processor = sum(os.times()[2:4]) - before
    errors = [abs(errors_of(each)) for each in (model, result)]
    removed = 100 * (1 - rms(errors[1]) / rms(errors[0]))
    print(
        f"{twin}: RMS error {rms(errors[0]):.3f} to {rms(errors[1]):.3f}, {removed:.1f} % removed "
        f"({100 * (1 - np.nanmean(errors[1]) / np.nanmean(errors[0])):.1f} % of the mean error); "
        f"{took:.1f} s, {processor:.1f} s of processor",
        flush=True,
    )
    if fit_of and removed < TARGET_PCT:
        print(f"  {fit_of(result)}")
    return removed


def main() -> int:
    """Print each twin's figures; fail if one misses the target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("twins", nargs="*", default=TWINS)
    parser.add_argument("--time-limit", type=float, default=40)
    parser.add_argument("--evaluations", type=int, help="a limit on runs, instead of on time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--random", action="store_true", help="age each diameter at random")
    given, removed = parser.parse_args(), []
    for twin in given.twins:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            removed.append(measure(twin, given))
    return int(min(removed) < TARGET_PCT)


if __name__ == "__main__":
    raise SystemExit(main())
