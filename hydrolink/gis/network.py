"""What a network's schema needs so that its parts can be layers and tables."""

from __future__ import annotations

import copy
import functools
from pathlib import Path
from typing import Any, ClassVar, Self, get_args

from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, ValidationInfo, model_validator

from hydrolink.core.model import Model
from hydrolink.core.results import Network, Parts
from hydrolink.engines.inp import InpFile
from hydrolink.gis.layout import LayerReport, Layout, Snapping
from hydrolink.gis.model_export import model_parts
from hydrolink.gis.model_format import ModelFormat
from hydrolink.gis.overlay_keys import CensusLayer
from hydrolink.readers.crs import LOCAL
from hydrolink.readers.faults import collecting
from hydrolink.readers.lists import names_a_file
from hydrolink.readers.schema import InputPath, Reading, Section, invalid


class LayeredNetwork(Snapping):
    """A network whose parts are joined up by their geometry, if any of them is a file."""

    short_key = "inp"
    layout: ClassVar[Layout]
    model_format: ClassVar[type[ModelFormat]]

    layers: InputPath | None = Field(
        None, description="A GeoPackage with a layer named after each part, as `--format network`."
    )
    census: CensusLayer | None = Field(None, description="Sections that give the population.")

    _report: LayerReport = PrivateAttr(LayerReport(None))

    @classmethod
    def schemas(cls) -> dict[str, type[Section]]:
        """The schema of the elements that each part lists."""
        return {part: get_args(cls.model_fields[part].annotation)[0] for part in cls.layout.parts}

    @model_validator(mode="after")
    def _file_or_elements(self) -> Self:
        layout = self.layout
        described = self.given("layers", *layout.parts)
        if self.given("inp") and described:
            hint = "Add the elements to the model, or describe the whole network here."
            raise invalid(f"inp and {described[0]} are alternatives", hint, described[0])
        if not self.given("inp") and not described:
            hint = f"Give 'inp', or list its {layout.nodes[0]} and {layout.links[0]}."
            raise invalid("the network is empty", hint)
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _join_layers(
        cls, data: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        if isinstance(data, cls):
            return data
        reading = info.context or Reading()
        report = LayerReport(reading.crs)
        if isinstance(data, str) and Path(data).suffix.lower() == ".gpkg":
            data = {"layers": data}
        if _has_files(data, cls):
            read = functools.partial(cls._read_layers, reading=reading)
            data, report = collecting(read, data, cls.unknown_keys(data))
        network = handler(data)
        network._report = report
        return network

    @classmethod
    def _read_layers(cls, data: Any, reading: Reading) -> tuple[Any, LayerReport]:
        """The keys with their elements listed; or, for an exported model, with it as ``inp``."""
        from hydrolink.gis.assembly import assemble
        from hydrolink.gis.model_import import import_model

        data = copy.copy(data)
        if data.get("layers") and (
            found := import_model(cls.model_format, cls.layout, data, reading)
        ):
            data.update(dict.fromkeys(["layers", *cls.layout.parts]), inp=data["layers"])
            return data, found
        parts, report = assemble(cls.layout, cls.schemas(), data, reading)
        data.update(parts)
        return data, report

    def read_model(self, path: Path) -> InpFile:
        """The input file that ``inp`` stands for."""
        return InpFile.of(self._report.model) if self._report.model else InpFile.read(path)

    def restore_attributes(self, network: Network) -> None:
        """Give an exported model's elements the attributes that are only in its layers."""
        for group, columns in self._report.attributes.items():
            table = getattr(network, group)
            for key, values in columns.items():
                names = [name for name in values if name in table.index]
                table.loc[names, key] = [values[name] for name in names]

    @property
    def crs(self) -> str | None:
        """The coordinate system that the command, the study or the layers state."""
        return None if self._report.crs == LOCAL else self._report.crs

    @property
    def viscosity_m2_s(self) -> float:
        """The water's viscosity: the usual one, unless exported layers bring their own."""
        return self._report.viscosity_m2_s

    def records(self) -> Parts:
        """The elements that each part lists, under the keys that a study uses."""
        return {
            part: [
                each.model_dump(by_alias=True, exclude_defaults=True)
                for each in getattr(self, part)
            ]
            for part in self.layout.parts
        }

    def complete(self, network: Network, model: Model) -> None:
        """Give the built network its coordinate system, repairs and original IDs."""
        network.crs, network.repairs = self.crs, list(self._report.repairs)
        network.parts = self.records
        if self.given("inp"):
            network.parts = functools.partial(model_parts, self.model_format, model)
        for group, originals in self._report.original_ids.items():
            if originals:
                table = getattr(network, group)
                table["original_id"] = [originals.get(name, name) for name in table.index]


def _has_files(data: Any, schema: type[LayeredNetwork]) -> bool:
    """Whether there is anything to assemble."""
    if not isinstance(data, dict) or data.get("inp"):
        return False
    return bool(data.get("layers")) or any(map(names_a_file, map(data.get, schema.layout.parts)))
