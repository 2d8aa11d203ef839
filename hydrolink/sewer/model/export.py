"""A sewer with the study's changes, for ``--format network``."""

from __future__ import annotations

from collections.abc import Sequence

from hydrolink.core.model import Model
from hydrolink.core.results import Parts
from hydrolink.engines.inp import InpFile
from hydrolink.gis.changes import changed_parts, exported_changes
from hydrolink.sewer.model.base import BaseModel
from hydrolink.sewer.model.changes import Changes
from hydrolink.sewer.schema.network import SewerNetwork
from hydrolink.sewer.schema.scenario import SewerNetworkChange, SewerScenario


def export_parts(
    spec: SewerNetwork,
    base: BaseModel,
    changes: Sequence[SewerNetworkChange],
    *added_storage: tuple[Model, Model],
) -> Parts:
    """The elements of a base model, once the changes are made.

    ``added_storage`` is the model before and after the structural changes. Only a network that
    the study describes needs it.
    """
    changed = _changed(base, []), _changed(base, exported_changes(spec, changes))
    return changed_parts(spec, *added_storage, changed)


def _changed(base: BaseModel, changes: Sequence[SewerNetworkChange]) -> Model:
    file = InpFile.of(base.model)
    Changes(file, base.network, SewerScenario().model_copy(update={"changes": changes})).apply()
    return file.model()
