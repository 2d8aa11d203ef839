"""A base model with some of its pipes replaced by pipes from a catalogue."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from hydrolink.rules.prices import Offer
from hydrolink.water.model.base import BaseModel
from hydrolink.water.model.editor import Editor


def finish_of(offer: Offer, column: str) -> float | str | None:
    """The roughness value or the material that gives an offer its roughness in a model, if any."""
    typed: float | None = getattr(offer, column, None)
    return typed or (offer.material if column == "roughness_mm" else None)


def with_pipes(base: BaseModel, chosen: Mapping[str, Offer]) -> BaseModel:
    """Give each pipe its offer's diameter, and its roughness or material if the offer has one.

    A roughness that the study gives for a pipe to be sized takes priority over a material.
    """
    editor, links = Editor(base.model, base.inventory), base.network.links.copy()
    column = base.inventory.roughness_column
    changes: dict[str, dict[str, object]] = {}
    for pipe, offer in chosen.items():
        editor.set_diameter(pipe, offer.diameter_mm)
        values: dict[str, object] = {"diameter_mm": offer.diameter_mm}
        if isinstance(finish := finish_of(offer, column), float):
            editor.set_roughness(pipe, finish)
            values |= {column: finish, "roughness_typed": True, "material": offer.material or ""}
        elif finish and not (pipe in base.unsized_pipes and links.at[pipe, "roughness_typed"]):
            values |= {"material": finish, "roughness_typed": False}
        for key, value in values.items():
            changes.setdefault(key, {})[pipe] = value
    for key, by_pipe in changes.items():
        links.loc[list(by_pipe), key] = list(by_pipe.values())
    columns = base.inventory.links | {key: links[key].to_numpy() for key in ("diameter_mm", column)}
    return replace(
        base,
        model=editor.finish(),
        unsized_pipes=base.unsized_pipes.difference(chosen),
        inventory=replace(base.inventory, links=columns),
        network=replace(base.network, links=links),
    )
