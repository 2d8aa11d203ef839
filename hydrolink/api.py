"""The Python entry points. Each takes the fields of ``Options`` as keywords."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrolink.analyses.compare.shortcuts import compare_keys
from hydrolink.analyses.shortcuts import remedy_keys, sizing_keys, spill_keys, sweep_keys
from hydrolink.core.errors import InputError, suggest
from hydrolink.core.results import RunResult, StudyResult
from hydrolink.core.text import Language
from hydrolink.outputs.figures.api import figures as figures
from hydrolink.outputs.figures.api import profile as profile
from hydrolink.pipeline.attempt import Outcome
from hydrolink.pipeline.batch import run_batch
from hydrolink.pipeline.options import Options
from hydrolink.pipeline.sources import Source, find_sources

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from wntr.network import WaterNetworkModel

Location = str | os.PathLike[str]

_OPTIONS = [field.name for field in dataclasses.fields(Options)]


def run(study: Location, **options: Any) -> StudyResult:
    """Build, simulate and check a study file. Files are written only if ``out`` is given."""
    return _run_one(Source(_one_file(study)), options)


def run_all(*paths: Location, **options: Any) -> RunResult:
    """Run studies, models, and folders of them. A study's error is listed, not raised."""
    if not paths:
        raise InputError("there is nothing to run", "Give at least one study, model or folder.")
    return _run_sources(find_sources(map(Path, paths)), options)


def check(model: Location | WaterNetworkModel, **options: Any) -> StudyResult:
    """Check an EPANET or SWMM file, or a WNTR model, as it is."""
    return _run_model(model, {}, options)


def fireflow(model: Location | WaterNetworkModel, **keys: Any) -> StudyResult:
    """Test fire flow on a model. Takes the keys of a study's ``fireflow`` too, as ``flow_l_s``."""
    return _run_sweep(model, "fireflow", keys)


def outages(model: Location | WaterNetworkModel, **keys: Any) -> StudyResult:
    """Take each link of a water network or a sewer out of service in turn.

    Takes the keys of a study's ``outages`` too, and a load ``case``.
    """
    return _run_sweep(model, "outages", keys)


def surge(model: Location | WaterNetworkModel, **keys: Any) -> StudyResult:
    """Simulate surge in a model. Takes the keys of a study's ``surge`` too, as ``trip``."""
    return _run_sweep(model, "surge", keys)


def size(
    model: Location | WaterNetworkModel,
    catalogue: Location,
    min_pressure_m: float,
    max_velocity_m_s: float | None = None,
    **keys: Any,
) -> StudyResult:
    """Choose a model's pipes at least cost. Takes the keys of a study's ``sizing`` too."""
    options = _options_among(keys)
    limits = min_pressure_m, max_velocity_m_s, bool(options.get("rules"))
    return _run_model(model, sizing_keys(Path(catalogue), *limits, keys), options)


def remedy(source: Location | WaterNetworkModel, **keys: Any) -> StudyResult:
    """Find and prove changes that clear the failures of a model or study; give the changed one.

    Takes the keys of a study's ``remedy`` too, as ``time_limit_s``.
    """
    options = _options_among(keys)
    return _run_model(source, remedy_keys(keys), options)


def compare(model: Location | WaterNetworkModel, measured: Any, **keys: Any) -> StudyResult:
    """Hold a model against files of readings. Takes the keys of a study's ``compare`` too."""
    options = _options_among(keys)
    return _run_model(model, compare_keys({"measured": measured, **keys}), options)


def calibrate(model: Location | WaterNetworkModel, measured: Any, **keys: Any) -> StudyResult:
    """Fit a model to files of readings. Takes the keys of a study's ``calibrate`` too."""
    options = _options_among(keys)
    given = compare_keys({"measured": measured, **keys})["compare"]
    return _run_model(model, {"calibrate": given}, options)


def spills(model: Location, **keys: Any) -> StudyResult:
    """Count a sewer's spills over years of rain. Takes the keys of a study's ``spills`` too."""
    options = _options_among(keys)
    return _run_model(model, spill_keys(keys), options)


def layers(result: StudyResult, lang: Language = "en") -> dict[str, GeoDataFrame]:
    """A result's map layers by name, as they are in ``results.gpkg``."""
    from hydrolink.outputs.gis.frames import frames

    return frames(result, lang)


def _one_file(location: object) -> Path:
    if isinstance(location, str | os.PathLike) and not Path(location).is_dir():
        return Path(location)
    hint = "For a folder or several files, call run_all(*paths)."
    raise InputError(f"{location} is not one file", hint)


def _options_among(keys: dict[str, Any]) -> dict[str, Any]:
    return {name: keys.pop(name) for name in _OPTIONS if name in keys}


def _run_sweep(
    model: Location | WaterNetworkModel, sweep: str, keys: dict[str, Any]
) -> StudyResult:
    options = _options_among(keys)
    return _run_model(model, sweep_keys(sweep, keys), options)


def _run_model(
    model: Location | WaterNetworkModel, keys: Mapping[str, Any], options: dict[str, Any]
) -> StudyResult:
    with _as_file(model) as path:
        return _run_one(Source(path, keys), options)


def _run_one(source: Source, options: dict[str, Any]) -> StudyResult:
    outcome = _run_sources([source], options)
    for error in outcome.errors.values():
        raise error
    return outcome.studies[source.name]


def _run_sources(sources: list[Source], options: dict[str, Any]) -> RunResult:
    for name in (name for name in options if name not in _OPTIONS):
        raise InputError(f"there is no option {name!r}", suggest(name, _OPTIONS))
    collected = RunResult()

    def collect(outcome: Outcome) -> None:
        if outcome.result:
            collected.studies[outcome.result.name] = outcome.result
        elif outcome.error:
            collected.errors[outcome.summary["study"]] = outcome.error

    overview = run_batch(sources, Options(**options), collect)
    codes = [each.exit_code for each in collected.studies.values()]
    codes += [each.exit_code for each in collected.errors.values()]
    collected.exit_code = overview.summary["exit_code"] if overview else max(codes, default=0)
    return collected


@contextlib.contextmanager
def _as_file(model: Location | WaterNetworkModel) -> Iterator[Path]:
    if isinstance(model, str | os.PathLike | list | tuple):
        yield _one_file(model)
        return
    from wntr.network import write_inpfile

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{Path(model.name or 'model').stem}.inp"
        write_inpfile(model, str(path))
        yield path
