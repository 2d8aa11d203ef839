"""The Python entry points. Each takes the fields of ``Options`` as keywords."""

from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrolink.analyses.shortcuts import (
    measurement_keys,
    remedy_keys,
    sizing_keys,
    spill_keys,
    sweep_keys,
)
from hydrolink.core.errors import InputError, suggest
from hydrolink.core.results import RunResult, StudyResult
from hydrolink.core.text import Language
from hydrolink.outputs.figures.api import figures as figures
from hydrolink.outputs.figures.api import profile as profile
from hydrolink.pipeline.attempt import Outcome
from hydrolink.pipeline.batch import run_batch
from hydrolink.pipeline.options import NAMES, Options, StudyKeys, split_options
from hydrolink.pipeline.sources import Source, find_sources

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from wntr.network import WaterNetworkModel

Location = str | os.PathLike[str]


def run(study: Location, **options: Any) -> StudyResult:
    """Build, simulate and check a study file. Files are written only if ``out`` is given."""
    return _run_one(Source(_one_file(study)), options)


def run_all(*paths: Location, **options: Any) -> RunResult:
    """Run studies, models, and folders of them. A study's error is listed, not raised."""
    if not paths:
        raise InputError("there is nothing to run", "Give at least one study, model or folder.")
    for path in (path for path in paths if not isinstance(path, str | os.PathLike)):
        raise InputError(f"{path!r} is not a path", "For a list of paths, call run_all(*paths).")
    return _run_sources(find_sources(map(Path, paths)), options)


def check(model: Location | WaterNetworkModel, **options: Any) -> StudyResult:
    """Check an EPANET or SWMM file, or a WNTR model, as it is."""
    with _as_file(model) as path:
        return _run_one(Source(path), options)


def fireflow(model: Location | WaterNetworkModel, **keys: Any) -> StudyResult:
    """Test fire flow on a model. Takes the keys of a study's ``fireflow`` too, as ``flow_l_s``."""
    return _run_analysis(model, partial(sweep_keys, "fireflow"), keys)


def outages(model: Location | WaterNetworkModel, **keys: Any) -> StudyResult:
    """Take each link of a water network or a sewer out of service in turn.

    Takes the keys of a study's ``outages`` too, and a load ``case``.
    """
    return _run_analysis(model, partial(sweep_keys, "outages"), keys)


def surge(model: Location | WaterNetworkModel, **keys: Any) -> StudyResult:
    """Simulate surge in a model. Takes the keys of a study's ``surge`` too, as ``trip``."""
    return _run_analysis(model, partial(sweep_keys, "surge"), keys)


def size(
    model: Location | WaterNetworkModel,
    catalogue: Location,
    min_pressure_m: float,
    max_velocity_m_s: float | None = None,
    **keys: Any,
) -> StudyResult:
    """Choose a model's pipes at least cost. Takes the keys of a study's ``sizing`` too."""
    limits = min_pressure_m, max_velocity_m_s, bool(keys.get("rules"))
    return _run_analysis(model, partial(sizing_keys, Path(catalogue), *limits), keys)


def remedy(source: Location | WaterNetworkModel, **keys: Any) -> StudyResult:
    """Find and verify changes that clear the failures of a model or study.

    The result is that of the changed network. Takes the keys of a study's ``remedy`` too, as
    ``time_limit_s``.
    """
    return _run_analysis(source, remedy_keys, keys)


def compare(model: Location | WaterNetworkModel, measured: Any, **keys: Any) -> StudyResult:
    """Compare a model with files of readings. Takes the keys of a study's ``compare`` too."""
    keys["measured"] = measured
    return _run_analysis(model, partial(measurement_keys, "compare"), keys)


def calibrate(model: Location | WaterNetworkModel, measured: Any, **keys: Any) -> StudyResult:
    """Fit a model to files of readings. Takes the keys of a study's ``calibrate`` too."""
    keys["measured"] = measured
    return _run_analysis(model, partial(measurement_keys, "calibrate"), keys)


def spills(model: Location, **keys: Any) -> StudyResult:
    """Count a sewer's spills over years of rain. Takes the keys of a study's ``spills`` too."""
    return _run_analysis(model, spill_keys, keys)


def layers(result: StudyResult, lang: Language = "en") -> dict[str, GeoDataFrame]:
    """A result's map layers by name, as they are in ``results.gpkg``."""
    from hydrolink.outputs.gis.frames import frames

    return frames(result, lang)


def _one_file(location: object) -> Path:
    if isinstance(location, str | os.PathLike) and not Path(location).is_dir():
        return Path(location)
    hint = "For a folder or several files, call run_all(*paths)."
    raise InputError(f"{location} is not one file", hint)


def _run_analysis(
    model: Location | WaterNetworkModel, study_keys: StudyKeys, given: dict[str, Any]
) -> StudyResult:
    options, keys = split_options(given)
    with _as_file(model) as path:
        return _run_one(Source(path, study_keys(keys)), options)


def _run_one(source: Source, options: dict[str, Any]) -> StudyResult:
    outcome = _run_sources([source], options)
    for error in outcome.errors.values():
        raise error
    return outcome.studies[source.name]


def _run_sources(sources: list[Source], options: dict[str, Any]) -> RunResult:
    for name in (name for name in options if name not in NAMES):
        raise InputError(f"there is no option {name!r}", suggest(name, NAMES))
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
    # A WNTR model is recognised by an attribute, so that a path needs no import of WNTR.
    if isinstance(model, str | os.PathLike) or not hasattr(model, "junction_name_list"):
        yield _one_file(model)
        return
    from wntr.network import write_inpfile

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{Path(model.name or 'model').stem}.inp"
        write_inpfile(model, str(path))
        yield path
