"""A study's ``changes`` in the export of its network."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from hydrolink.core.model import Model
from hydrolink.core.results import Parts
from hydrolink.gis.model_export import model_parts
from hydrolink.gis.model_format import Record
from hydrolink.gis.network import LayeredNetwork

_LOAD_KEYS = {"demand_factor", "demand_l_s", "add_demand_l_s", "flow_factor", "add_inflow_l_s"}
"""These apply after the study's demand rules, which are not exported."""
_MODEL_KEYS = {"speed", "status", "flow_l_s"}
"""Only a whole model can hold these for every kind of link."""


def keys_not_exported(spec: LayeredNetwork, changes: Iterable[Any]) -> list[str]:
    """The keys of some changes that have to stay in the study."""
    staying = _LOAD_KEYS if spec.given("inp") else _LOAD_KEYS | _MODEL_KEYS
    return sorted({key for change in changes for key in change.changed} & staying)


def exported_changes(spec: LayeredNetwork, changes: Sequence[Any]) -> list[Any]:
    """The changes to make to the base model, which has the structural ones already."""
    exported = [c.model_copy() for c in changes if not c.is_structural and c.target != "zones"]
    for change in exported:
        change.model_fields_set.difference_update(keys_not_exported(spec, [change]))
    return exported


def changed_parts(spec: LayeredNetwork, *edits: tuple[Model, Model]) -> Parts:
    """The network after some edits, each given as a model before and after it.

    A user's model is exported whole. A network that the study describes keeps its own records,
    and takes only the values and the elements that the edits changed.
    """
    if spec.given("inp"):
        return model_parts(spec.model_format, edits[-1][1])
    keys = {
        part: {field.alias or name for name, field in schema.model_fields.items()}
        for part, schema in spec.schemas().items()
    }
    elements = dict(_elements(spec, spec.records()))
    for models in edits:
        old, new = (dict(_elements(spec, model_parts(spec.model_format, each))) for each in models)
        for name, (part, after) in new.items():
            if name in old and name not in elements:
                continue  # A part of a work, which stays in the study.
            old_part, before = old.get(name, (part, {}))
            own_part, own = elements.get(name, (part, {}))
            part = own_part if part == old_part else part
            for key in keys[part]:
                if before.get(key) != after.get(key):
                    own[key] = after.get(key)
            elements[name] = part, own
    return {part: [own for of, own in elements.values() if of == part] for part in keys}


def _elements(
    spec: LayeredNetwork, parts: Parts
) -> Iterator[tuple[tuple[bool, bool, str], tuple[str, Record]]]:
    """Each record with its part, by group and ID: a node and a link may have the same ID."""
    for part in spec.layout.parts:
        group = part in spec.layout.nodes, part in spec.layout.links
        for record in parts.get(part, ()):
            yield (*group, record["id"]), (part, record)
