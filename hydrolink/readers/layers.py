"""A GIS layer as a table with shapes: GeoPackage, Shapefile or GeoJSON."""

from __future__ import annotations

import contextlib
import json
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydrolink.core.errors import InputError, Place, listing, suggest
from hydrolink.readers.crs import WGS84
from hydrolink.readers.files import decode, read_bytes
from hydrolink.readers.inputs import record_file, sidecars
from hydrolink.readers.table import MAX_MEGABYTES, MAX_ROWS, Table, trimmed

SHAPEFILE_NAME_LENGTH = 10
HEIGHT_COLUMNS = "shape_z_start", "shape_z_end"

_SIGNATURES = {".gpkg": b"SQLite format 3", ".shp": b"\x00\x00\x27\x0a"}
_GEOJSON = (".geojson", ".json")

_EXPORT_AGAIN = "Export it again from the GIS."
_ARC_STEP_DEG = 1
"""Arcs become chords within 4 cm at a radius of 1 km, so that tees on them still snap."""


def is_layer(path: Path) -> bool:
    """Whether a file is named as a GIS format."""
    return path.suffix.lower() in (*_SIGNATURES, *_GEOJSON)


def read_layer(path: Path, layer: str | None = None) -> Table:
    """A layer's attributes and shapes. The height of a shape's ends counts among its attributes."""
    geojson = path.suffix.lower() in _GEOJSON
    return _with_heights(_read_geojson(path) if geojson else _read_with_gdal(path, layer))


def with_shapes(table: Table, position: int) -> Table:
    """A table with the shapes that one of its columns holds as well-known text."""
    import numpy as np
    import shapely

    shapes = np.full(len(table.rows), None)
    for row, cell in enumerate(table.column(position)):
        with contextlib.suppress(NotImplementedError):
            shapes[row] = cell and shapely.from_wkt(str(cell), on_invalid="ignore")
        if cell is not None and not isinstance(shapes[row], shapely.Geometry):
            cause = f"{table.headings[position]}: this is not well-known text of straight lines"
            hint = "Write it as LINESTRING (x y, x y) or POINT (x y); arcs need a GeoPackage."
            raise InputError(cause, hint, table.place(row))
    return _with_heights(replace(table, shapes=shapes))


def layer_names(path: Path) -> list[str]:
    """The layers and tables of a GeoPackage."""
    import pyogrio

    with _opening(path):
        return [name for name, _ in pyogrio.list_layers(path).tolist()]


def is_empty(path: Path, layer: str) -> bool:
    """Whether a layer of a GeoPackage has no features."""
    import pyogrio

    with _opening(path):
        return not pyogrio.read_info(path, layer=layer, force_feature_count=True)["features"]


def joined_lines(shapes: Any) -> Any:
    """Each multi-part line as one, if its parts make one. Otherwise they keep their order."""
    import shapely

    several = (shapely.get_num_geometries(shapes) > 1) & (shapely.get_dimensions(shapes) == 1)
    joined = shapes.copy()
    joined[several] = shapely.line_merge(shapes[several])
    apart = shapely.get_num_geometries(joined) != 1
    joined[apart] = shapes[apart]
    return joined


@contextlib.contextmanager
def _opening(path: Path) -> Iterator[None]:
    import pyogrio

    usual = pyogrio.get_gdal_config_option("OGR_ARC_STEPSIZE")
    pyogrio.set_gdal_config_options({"OGR_ARC_STEPSIZE": _ARC_STEP_DEG})
    try:
        record_file(path)
        _check_files(path)
        with warnings.catch_warnings(action="ignore"):
            yield
    except (RuntimeError, OSError, ValueError) as error:
        cause = f"the layer cannot be read ({error})"
        raise InputError(cause, _EXPORT_AGAIN, Place(str(path))) from None
    finally:
        pyogrio.set_gdal_config_options({"OGR_ARC_STEPSIZE": usual})


def _read_with_gdal(path: Path, layer: str | None) -> Table:
    import pyogrio
    import shapely

    shapefile = path.suffix.lower() == ".shp"
    with _opening(path):
        name = _choose(pyogrio.list_layers(path).tolist(), layer, path)
        source = str(path) if shapefile else f"{path}, layer {name}"
        info = pyogrio.read_info(path, layer=name)
        if info["features"] > MAX_ROWS:
            cause = f"the layer has more than {MAX_ROWS:,} features"
            raise InputError(cause, "Export the part that is needed.", Place(source))
        meta, numbers, shapes, fields = pyogrio.raw.read(
            path,
            layer=name,
            return_fids=True,
            datetime_as_string=True,
            encoding=_dbf_encoding(path) if shapefile else None,
        )
    headings, columns = meta["fields"].tolist(), [field.tolist() for field in fields]
    if key := info["fid_column"]:
        headings, columns = [*headings, key], [*columns, numbers.tolist()]
    cleaned = ([None if cell != cell else trimmed(cell) for cell in each] for each in columns)
    shapes = [None] * len(numbers) if shapes is None else shapes
    undefined = "undefined" in (meta["crs"] or "").lower()[:40]
    return Table(
        source,
        headings,
        list(zip(*cleaned, strict=True)) or [()] * len(numbers),
        numbers.tolist(),
        is_layer=True,
        shapes=shapely.from_wkb(shapes, on_invalid="ignore"),
        crs=None if undefined else meta["crs"],
        name_length=SHAPEFILE_NAME_LENGTH if shapefile else None,
    )


def _check_files(path: Path) -> None:
    """Check the file's format first: GDAL would open another format, which may point anywhere."""
    suffix = path.suffix.lower()
    with path.open("rb") as file:
        if not file.read(16).startswith(_SIGNATURES.get(suffix, ())):
            cause = f"this is not a {'Shapefile' if suffix == '.shp' else 'GeoPackage'}"
            raise InputError(cause, _EXPORT_AGAIN, Place(str(path)))
    present = {each.suffix.lower() for each in sidecars(path)}
    if suffix == ".shp" and (missing := sorted({".dbf", ".shx"} - present)):
        cause = f"the Shapefile is missing its {' and '.join(missing)}"
        raise InputError(cause, "Copy all the files that share its name.", Place(str(path)))


def _dbf_encoding(path: Path) -> str | None:
    """None if the Shapefile declares its encoding; else what its records decode as."""
    files = {each.suffix.lower(): each for each in sidecars(path)}
    if ".cpg" in files:
        return None
    content = read_bytes(files[".dbf"], 10 * MAX_MEGABYTES)
    records = content[int.from_bytes(content[8:10], "little") :]
    code_page = content[29:30] not in (b"\x00", b"\x57")  # 0x57 says only "the system's own"
    return None if code_page else decode(records.replace(b"\x00", b" "), str(path))[1]


def _choose(layers: list[list[str]], wanted: str | None, path: Path) -> str:
    names = [name for name, _ in layers]
    if wanted is not None:
        for name in (name for name in names if name.casefold() == wanted.casefold()):
            return name
        raise InputError(f"there is no layer {wanted!r}", suggest(wanted, names), Place(str(path)))
    if len(mapped := [name for name, shape in layers if shape] or names) != 1:
        cause = f"the file has {len(mapped)} layers: {listing(mapped, 20)}"
        raise InputError(cause, "Name one with 'layer'.", Place(str(path)))
    return mapped[0]


def _read_geojson(path: Path) -> Table:
    """Read as JSON, as GDAL takes only UTF-8 and cannot tell a declared system from its default."""
    import shapely

    text = decode(read_bytes(path, MAX_MEGABYTES), str(path))[0].rstrip("\x00\x1a")
    try:
        document = json.loads(text)
        features = [document] if document["type"] == "Feature" else document["features"]
        properties = [_properties(feature) for feature in features]
        declared = document.get("crs") and str(document["crs"]["properties"]["name"])
    except json.JSONDecodeError as error:
        cause, place = f"this is not valid JSON: {error.msg}", Place(str(path), error.lineno)
        raise InputError(cause, _EXPORT_AGAIN, place) from None
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError):
        cause = "this is not a GeoJSON collection of features"
        raise InputError(cause, _EXPORT_AGAIN, Place(str(path))) from None
    written = [json.dumps(feature.get("geometry")) for feature in features]
    shapes = shapely.from_geojson(written, on_invalid="ignore")
    if shapely.is_missing(shapes).all() and set(written) - {"null"}:
        cause = "no feature has a valid geometry"
        raise InputError(cause, _EXPORT_AGAIN, Place(str(path)))
    in_degrees = (abs(shapely.get_coordinates(shapes)) <= (180, 90)).all()
    headings = list(dict.fromkeys(key for each in properties for key in each))
    rows: list[Any] = [[each.get(key) for key in headings] for each in properties]
    numbers = list(range(1, len(rows) + 1))
    crs = declared or (WGS84 if in_degrees else None)
    return Table(str(path), headings, rows, numbers, is_layer=True, shapes=shapes, crs=crs)


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    found = dict(feature.get("properties") or {})
    if "id" in feature and "id" not in map(str.lower, found):
        found["id"] = feature["id"]
    for key, value in found.items():
        nested = isinstance(value, list | dict)
        found[key] = json.dumps(value) if nested else None if value != value else trimmed(value)
    return found


def _with_heights(table: Table) -> Table:
    """Add ``shape_z_start`` and ``shape_z_end``, which for a point are the same."""
    import shapely

    if not shapely.has_z(table.shapes).any():
        return table
    shapes = joined_lines(table.shapes)
    points, owners = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    known = points[:, 2] == points[:, 2]
    heights = list(zip(owners[known].tolist(), points[known, 2].tolist(), strict=True))
    first, last = dict(reversed(heights)), dict(heights)
    rows: list[Any] = [[*row, first.get(n), last.get(n)] for n, row in enumerate(table.rows)]
    return replace(table, headings=[*table.headings, *HEIGHT_COLUMNS], rows=rows)
