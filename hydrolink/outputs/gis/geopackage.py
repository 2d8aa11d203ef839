"""Writing layers as a GeoPackage (OGC 12-128r15, version 1.2) with QGIS styles inside.

SQLite is used directly: every run writes one, and GDAL is slow to load.
"""

from __future__ import annotations

import contextlib
import math
import sqlite3
import struct
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from hydrolink.core.results import Network
from hydrolink.core.text import Language
from hydrolink.outputs.gis.layers import Layer
from hydrolink.outputs.gis.shapes import Box, extent
from hydrolink.outputs.gis.styles import style

_UNDEFINED, _CUSTOM = -1, 100_000
_BATCH_ROWS = 10_000
_MAX_PARAMETERS = 999
"""Of one statement, in every version of SQLite."""

_COLUMN_TYPES = {
    "floating": "REAL",
    "mixed-integer-float": "REAL",
    "integer": "INTEGER",
    "boolean": "BOOLEAN",
}
_SCHEMA = """
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
BEGIN;
CREATE TABLE gpkg_spatial_ref_sys (
  srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
  organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
INSERT INTO gpkg_spatial_ref_sys VALUES
  ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL),
  ('WGS 84', 4326, 'EPSG', 4326, 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,'
   || '298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
   || 'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]', NULL);
CREATE TABLE gpkg_contents (
  table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
  description TEXT DEFAULT '',
  last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
  srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
  table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
  geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
  z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
CREATE TABLE layer_styles (
  id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT DEFAULT '',
  f_table_schema TEXT DEFAULT '', f_table_name TEXT, f_geometry_column TEXT DEFAULT 'geom',
  styleName TEXT, styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN DEFAULT 1, description TEXT,
  owner TEXT, ui TEXT, update_time DATETIME);
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
  VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
"""


def write_geopackage(
    path: Path, layers: Iterable[Layer], network: Network | None, language: Language | None
) -> None:
    """Write the layers in the network's coordinate system; styled, if a language is given."""
    path.unlink(missing_ok=True)
    box = extent(network) if network else None
    try:
        with contextlib.closing(sqlite3.connect(path)) as database:
            database.executescript(_SCHEMA)
            system = _add_system(database, network.crs if network else None)
            for layer in layers:
                _add_layer(database, layer, system, box, language)
                del layer  # Free its memory before the next layer is made.
            database.commit()
    except sqlite3.OperationalError as error:
        raise OSError(None, str(error), str(path)) from error


def _add_system(database: sqlite3.Connection, crs: str | None) -> int:
    if crs is None:
        return _UNDEFINED
    import pyproj

    known = pyproj.CRS(crs)
    organization, _, code = crs.partition(":")
    if organization != "EPSG":
        organization, code = "NONE", str(_CUSTOM)
    try:
        definition = known.to_wkt("WKT1_GDAL")
    except pyproj.exceptions.CRSError:
        definition = known.to_wkt()
    row = known.name, int(code), organization, int(code), definition
    database.execute("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)", row)
    return int(code)


def _add_layer(
    database: sqlite3.Connection,
    layer: Layer,
    system: int,
    box: Box | None,
    language: Language | None,
) -> None:
    kinds = {name: _column_type(cells) for name, cells in layer.table.items()}
    if not layer.continues:
        _declare(database, layer, kinds, system, box)
        if language and (qml := style(layer.kind, layer.table.columns, language)):
            database.execute(
                "INSERT INTO layer_styles (f_table_name, styleName, styleQML) VALUES (?, ?, ?)",
                (layer.name, layer.name, qml),
            )
    # sqlite3 binds a bytearray, a float or a str much more quickly than bytes or None.
    header = bytearray(struct.pack("<2sBBi", b"GP", 0, 1, system))
    stored = {name: _stored(cells, kinds[name]) for name, cells in layer.table.items()}
    for start in range(0, len(layer.table), _BATCH_ROWS):
        rows = slice(start, start + _BATCH_ROWS)
        columns = {name: own[rows] for name, own in stored.items()}
        if layer.kind:
            shapes = [shape and header + shape for shape in layer.shapes[rows]]
            columns = {"geom": np.fromiter(shapes, object, len(shapes)), **columns}
        _insert(database, layer.name, columns)


def _declare(
    database: sqlite3.Connection, layer: Layer, kinds: dict[str, str], system: int, box: Box | None
) -> None:
    """A layer with no kind of shape is a plain table."""
    fields = [f"geom {layer.kind}"] if layer.kind else []
    fields += [f"{_quoted(name)} {kind}" for name, kind in kinds.items()]
    database.execute(
        f"CREATE TABLE {_quoted(layer.name)}"
        f" (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {', '.join(fields)})"
    )
    content, box, system = ("features", box, system) if layer.kind else ("attributes", None, 0)
    database.execute(
        "INSERT INTO gpkg_contents"
        " (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (layer.name, content, layer.name, *(box or [None] * 4), system),
    )
    if layer.kind:
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)",
            (layer.name, layer.kind, system),
        )


def _insert(database: sqlite3.Connection, table: str, columns: dict[str, np.ndarray]) -> None:
    """Many rows go in each statement, and a column with one value throughout is bound once."""
    first, *others = columns
    same = {name: columns[name][:1].tolist()[0] for name in others if _uniform(columns[name])}
    varying = {name: own for name, own in columns.items() if name not in same}
    cells = np.empty((len(columns[first]), len(varying)), dtype=object)
    for place, own in enumerate(varying.values()):
        cells[:, place] = own
    into = f"INSERT INTO {_quoted(table)} ({', '.join(map(_quoted, [*same, *varying]))})"
    row = f"({', '.join('?' * len(varying))})"
    # A longer statement is slower to compile, so it saves time only with many rows.
    step = max(1, min((_MAX_PARAMETERS - len(same)) // len(varying), math.isqrt(len(cells)) // 2))
    for start in range(0, len(cells), step):
        part = cells[start : start + step]
        database.execute(
            f"{into} SELECT {'?, ' * len(same)}* FROM (VALUES {', '.join([row] * len(part))})",
            [*same.values(), *part.ravel().tolist()],
        )


def _uniform(cells: np.ndarray) -> bool:
    if cells.dtype == float and np.isnan(cells).all():
        return True
    return bool(cells[0] == cells[-1] and (cells == cells[:1]).all())


def _column_type(cells: pd.Series) -> str:
    return _COLUMN_TYPES.get(pd.api.types.infer_dtype(cells), "TEXT")


def _stored(cells: pd.Series, kind: str) -> np.ndarray:
    """A column's values. SQLite stores NaN as NULL."""
    if kind != "TEXT":
        return np.asarray(cells.astype(float))
    if pd.api.types.infer_dtype(values := np.asarray(cells, object), skipna=False) == "string":
        return values
    if pd.api.types.infer_dtype(cells) != "string":
        cells = cells.map(str, na_action="ignore")
    return np.asarray(cells.to_numpy(object, na_value=math.nan))


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
