"""The map layers as GeoJSON (RFC 7946), in WGS 84."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from hydrolink.core.results import StudyResult
from hydrolink.outputs.formats.settings import Settings
from hydrolink.outputs.gis.frames import frame_of, write_frame
from hydrolink.outputs.gis.layers import map_layers
from hydrolink.readers.crs import WGS84

_DECIMALS = 9
"""Of a degree: a tenth of a millimetre."""


def write(result: StudyResult, folder: Path, settings: Settings) -> None:
    """Write ``geojson/<layer>.geojson``. A feature with no valid position has no geometry."""
    for layer in map_layers(result, settings.language):
        frame = frame_of(layer, result)
        if frame.crs is None:
            frame = frame.set_geometry([None] * len(frame), crs=WGS84)
        frame = frame.to_crs(WGS84)
        on_earth = (np.abs(frame.bounds.to_numpy()) <= (180, 90, 180, 90)).all(axis=1)
        frame.loc[~on_earth, "geometry"] = None
        path = folder / "geojson" / f"{layer.name}.geojson"
        write_frame(frame, layer.kind, path, RFC7946="YES", COORDINATE_PRECISION=_DECIMALS)
