"""A user's background map: the part of a raster or a vector layer that lies around a network."""

from __future__ import annotations

import io
import warnings
from pathlib import Path

import numpy as np
from pydantic import Field

from hydrolink.core.background import Backdrop
from hydrolink.core.errors import InputError, Place
from hydrolink.readers.crs import Crs, converted, named_crs
from hydrolink.readers.inputs import record_file
from hydrolink.readers.schema import Id, InputPath, Section

MAX_PIXELS = 2400
"""Along the longer side of a picture."""
MAX_POINTS = 300_000
"""Of a vector layer, once it is cut to the plan and simplified."""

_DRIVERS = {
    ".tif": "GTiff",
    ".tiff": "GTiff",
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".jp2": "JP2OpenJPEG",
}
"""GDAL may use only these drivers, as another format could point to any file or address."""
_MARGIN = 0.3
_ANY_GRID = "EPSG:3857"
"""Stands for a local grid that the network and the picture share."""


class Background(Section):
    """A map to draw the plan over. A bare path is ``file``."""

    short_key = "file"

    file: InputPath = Field(
        description="A GeoTIFF or JPEG 2000, a picture with its world file, or a vector layer."
    )
    layer: Id | None = Field(None, description="The layer, if a GeoPackage has several.")
    crs: Crs | None = Field(
        None, description="Its coordinate system; by default its own, else the network's."
    )

    def around(self, points: np.ndarray, crs: str | None) -> Backdrop:
        """What it shows around some points, which are in the system ``crs``."""
        from hydrolink.readers.layers import is_layer

        if not len(points):
            raise self.error(
                "the network has no coordinates, so a background cannot be placed",
                "Give them, or remove the background.",
            )
        margin = _MARGIN * (np.ptp(points, axis=0).max() or 1)
        corners = np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])
        if self.file.suffix.lower() in _DRIVERS:
            found = Backdrop(corners, self._picture(corners, crs))
        elif is_layer(self.file):
            found = Backdrop(corners, lines=self._lines(corners, crs))
        else:
            hint = "Give a .tif, .jp2, .png, .jpg, .gpkg, .shp or .geojson file."
            raise self.error(f"{self.file.name} is not a known kind of map", hint, "file")
        if not (found.picture or found.lines):
            hint = "Check the coordinate system of both, and give the background's as 'crs'."
            raise self.error(f"{self.file.name} shows nothing near the network", hint, "file")
        return found

    def _systems(self, declared: str | None, target: str | None) -> tuple[str, str]:
        """The background's coordinate system and the network's; the same, if one is unknown."""
        own = self.crs or (declared and named_crs(declared)) or target or _ANY_GRID
        return own, target or own

    def _lines(self, corners: np.ndarray, crs: str | None) -> tuple[np.ndarray, ...]:
        import shapely

        from hydrolink.readers.layers import read_layer

        table = read_layer(self.file, self.layer)
        systems = self._systems(table.crs, crs)
        shapes = shapely.get_parts(shapely.get_parts(table.shapes))
        areas = shapely.get_dimensions(shapes) == 2
        shapes = np.concatenate(
            [shapely.get_rings(shapes[areas]), shapes[shapely.get_dimensions(shapes) == 1]]
        )
        shapes = shapely.transform(shapes, lambda points: converted(points, *systems))
        shapes = shapes[shapely.intersects(shapes, shapely.box(*corners.ravel()))]
        shapes = shapely.get_parts(shapely.clip_by_rect(shapes, *corners.ravel()))
        shapes = shapely.simplify(shapes, np.ptp(corners, axis=0).max() / 20_000)
        if shapely.get_num_coordinates(shapes).sum() > MAX_POINTS:
            cause = f"{self.file.name} has over {MAX_POINTS:,} points near the network"
            raise self.error(cause, "Export it from the GIS as a GeoTIFF.", "file")
        return tuple(shapely.get_coordinates(shape) for shape in shapes)

    def _picture(self, corners: np.ndarray, crs: str | None) -> bytes:
        import rasterio
        from rasterio.vrt import WarpedVRT

        record_file(self.file)
        extent = np.ptp(corners, axis=0)
        width, height = (MAX_PIXELS * extent / extent.max()).round().astype(int).tolist()
        grid = rasterio.transform.from_bounds(*corners.ravel(), width, height)
        place, driver = Place(str(self.file)), _DRIVERS[self.file.suffix.lower()]
        try:
            with (
                warnings.catch_warnings(action="ignore"),
                rasterio.open(self.file, driver=driver) as raster,
            ):
                for name in raster.files:
                    record_file(Path(name))
                if raster.transform.is_identity:
                    hint = "Put its world file (.tfw, .pgw, .jgw) beside it, or export a GeoTIFF."
                    raise InputError("the picture is not georeferenced", hint, place)
                own, target = self._systems(raster.crs and raster.crs.to_wkt(), crs)
                kinds = [kind.name for kind in raster.colorinterp]
                palette = raster.colormap(1) if kinds[0] == "palette" else None
                how = rasterio.enums.Resampling["nearest" if palette else "bilinear"]
                with WarpedVRT(
                    raster,
                    src_crs=own,
                    crs=target,
                    transform=grid,
                    width=width,
                    height=height,
                    resampling=how,
                    add_alpha="alpha" not in kinds,
                ) as view:
                    bands = view.read([1, 2, 3] if len(kinds) >= 3 else [1])
                    shown = view.dataset_mask() > 0
        except (rasterio.errors.RasterioError, OSError, ValueError) as error:
            cause = f"the picture cannot be read ({error})"
            raise InputError(cause, "Export it again from the GIS.", place) from None
        return _encoded(bands, shown, palette) if shown.any() else b""


def _encoded(
    bands: np.ndarray, shown: np.ndarray, palette: dict[int, tuple[int, ...]] | None
) -> bytes:
    """A WebP file. Values that are not colours, such as heights, become shades of grey."""
    from PIL import Image

    if palette:
        colours = np.array([palette[n][:3] for n in range(len(palette))], np.uint8)[bands[0]]
    else:
        if bands.dtype != np.uint8:
            shown = shown & np.isfinite(bands).all(axis=0)
            bands = np.interp(
                np.nan_to_num(bands), np.percentile(bands[:, shown], (1, 99)), (0, 255)
            )
        colours = np.broadcast_to(bands, (3, *shown.shape)).transpose(1, 2, 0)
    file = io.BytesIO()
    Image.fromarray(np.dstack([colours, 255 * shown]).astype(np.uint8)).save(
        file, "webp", quality=80, method=2
    )
    return file.getvalue()
