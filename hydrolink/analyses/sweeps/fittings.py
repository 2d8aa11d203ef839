"""Reading a list of hydrants or valves, and finding each on the model."""

from __future__ import annotations

import functools
import unicodedata
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import shapely

from hydrolink.analyses.sweeps.keys import Fitting, Sweep
from hydrolink.core.errors import InputError, Place, suggest
from hydrolink.core.results import Network
from hydrolink.readers.frame import Frame, declared_crs
from hydrolink.readers.headings import plain
from hydrolink.readers.records import keys_of, read_records, validate_records
from hydrolink.readers.source import Source
from hydrolink.readers.table import Table

F = TypeVar("F", bound=Fitting)

_HEADINGS = {
    "id": ("hydrant", "idrante", "valve", "saracinesca", "codice"),
    "flow_l_s": ("portata_l_s",),
    "node_id": ("node", "junction", "junction_id", "nodo"),
    "link_id": ("link", "pipe", "pipe_id", "condotta"),
    "x": ("est", "easting"),
    "y": ("nord", "northing"),
}

_composed = functools.partial(unicodedata.normalize, "NFC")


class _Near(NamedTuple):
    """A fitting's position in its list, its point, and the nearest shapes (several if tied)."""

    at: int
    point: Any
    shapes: list[int]


class Finder:
    """Reads and places a list of fittings. A model with no coordinate system takes theirs."""

    def __init__(self, spec: Sweep, network: Network) -> None:
        self._spec, self._network = spec, network
        self._fittings_crs = network.crs

    def place(self, fitting: Fitting) -> Place | None:
        return fitting.place() or self._spec.place()

    def read(self, given: list[F] | Source, schema: type[F], key: str) -> list[F]:
        """The records, each with its ``key`` or its position."""
        if isinstance(given, Source):
            records, table = read_records(given, keys_of(schema), (), ("x", "y"), _HEADINGS)
            found = set().union(*records)
            if "flow_l_s" in schema.model_fields.keys() - {*found, *given.columns}:
                _refuse_unitless_flow(table)
            if table.shapes is not None:
                centres = shapely.get_coordinates(shapely.centroid(table.shapes), return_index=True)
                for (x, y), row in zip(*centres, strict=True):
                    records[row].update(x=float(x), y=float(y))
            elif len(found) == len(table.headings) and not found & {key, "x", "y"}:
                # With no other column that could place them, the IDs are the model's.
                for record in records:
                    record[key] = record.get("id")
            self._fittings_crs = declared_crs(given, table) or self._fittings_crs
            given = validate_records(schema, records, None)
        for each in (f for f in given if getattr(f, key) is None and None in (f.x, f.y)):
            hint = f"Give its {key}, or its x and y."
            raise InputError("no location is given", hint, self.place(each))
        return given

    def named(self, fittings: list[F], key: str, table: pd.DataFrame, what: str) -> list[F]:
        """The fittings with the model's own IDs. A fitting may also give a layer's original ID."""
        originals = table["original_id"].dropna() if "original_id" in table else {}
        known = {_composed(old): new for new, old in originals.items()}
        known |= {_composed(name): name for name in table.index}
        renamed = []
        for each in fittings:
            if (name := getattr(each, key)) is not None and _composed(name) not in known:
                cause = f"the model has no {what} {name!r}"
                raise InputError(cause, suggest(name, table.index), self.place(each))
            renamed.append(each.model_copy(update={key: name and known[_composed(name)]}))
        return renamed

    def measured(self, shapes: np.ndarray, crs: str | None = None) -> np.ndarray:
        """Shapes, the network's by default, in metres; None for those that have no position."""
        shapes[~shapely.is_valid(shapes)] = None
        placed, place = self._network.nodes[["x", "y"]].dropna().to_numpy(), self._spec.place()
        if not len(placed):
            cause = "the model has no coordinates, so nothing can be placed on it by x and y"
            raise InputError(cause, "Name the model's nodes or links instead.", place)
        if (own := self._network.crs or self._fittings_crs) is None:
            return shapes
        return np.asarray(Frame(own, placed, own, place).measured(shapes, crs or own, place))

    def nearest(self, fittings: list[F], key: str, shapes: np.ndarray) -> list[_Near]:
        """The nearest shapes within ``snap_m``, for each fitting that has no ``key``."""
        unplaced = [at for at, each in enumerate(fittings) if getattr(each, key) is None]
        points = shapely.points([(fittings[at].x, fittings[at].y) for at in unplaced])
        points, reach = self.measured(points, self._fittings_crs), self._spec.snap_m
        found: dict[int, _Near] = {}
        for n, shape in sorted(shapely.STRtree(shapes).query_nearest(points, reach).T.tolist()):
            found.setdefault(n, _Near(unplaced[n], points[n], [])).shapes.append(shape)
        if not found and len(unplaced) == len(fittings):
            cause = f"none of the {len(unplaced)} points is within {reach:g} m of the network"
            hint = "Check the coordinate system of both, or raise snap_m."
            raise InputError(cause, hint, self.place(fittings[0]))
        return list(found.values())


def _refuse_unitless_flow(table: Table) -> None:
    """Refuse a flow column with no unit: hydrants are rated in l/min as often as in l/s."""
    for heading in (heading for heading in table.headings if plain(heading) == "portata"):
        hint = (
            f"Name it '{heading} (l/s)' or '{heading} (l/min)'; with any other name it is ignored."
        )
        raise InputError(f"the column {heading!r} has no unit", hint, Place(table.source))
