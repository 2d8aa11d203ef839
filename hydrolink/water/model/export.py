"""A water network with the study's changes, for ``--format network``."""

from __future__ import annotations

from collections.abc import Sequence

from hydrolink.core.model import Model
from hydrolink.core.results import Parts
from hydrolink.gis.changes import changed_parts, exported_changes
from hydrolink.water.model.base import BaseModel
from hydrolink.water.model.changes import Changes
from hydrolink.water.model.editor import Editor
from hydrolink.water.schema.network import WaterNetwork
from hydrolink.water.schema.network_change import WaterNetworkChange
from hydrolink.water.schema.scenario import WaterScenario


def export_parts(
    spec: WaterNetwork, base: BaseModel, changes: Sequence[WaterNetworkChange]
) -> Parts:
    """The elements of a base model, once the changes are made."""
    before = _changed(base.original or base, [])
    parts = changed_parts(spec, (before, _changed(base, exported_changes(spec, changes))))
    # A pump that the study describes has its levels as keys, where a model has controls.
    links = base.network.links
    for change in changes:
        for key in change.given("start_level_m", "stop_level_m"):
            assert change.links
            chosen = links.index[change.links.covers(links)]
            for pump in (each for each in parts["pumps"] if each["id"] in chosen and key in each):
                pump[key] = getattr(change, key)
    return parts


def _changed(base: BaseModel, changes: Sequence[WaterNetworkChange]) -> Model:
    editor = Editor(base.model, base.inventory)
    Changes(
        editor, base.network, WaterScenario().model_copy(update={"changes": changes}), {}
    ).apply()
    return editor.finish()
