"""How a study names a table or a layer, and says what its columns hold."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, Field, field_validator

from hydrolink.readers.crs import Crs
from hydrolink.readers.notation import DateOrder
from hydrolink.readers.schema import Id, InputPath, OneOrMore, Section, invalid

_MARK_NAMES = {",": "comma", ".": "point"}


def _known_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise invalid(f"{name!r} is not an encoding", "Give one such as utf-8 or cp1250.") from None
    return name


Encoding = Annotated[str, AfterValidator(_known_encoding)]


class Column(Section):
    """Where one key's values come from. A bare name stands for ``column``."""

    short_key = "column"

    column: Id | None = Field(None, description="Its heading, in any letter case.")
    unit: str | None = Field(
        None, description="Its unit, such as cm or m3/h; by default the heading's, else the key's."
    )
    factor: float = Field(1, description="A multiplier, such as 3 to turn storeys into metres.")
    values: dict[Id, Id | None] = Field(
        {}, description="Codes in the column, each with what it stands for; null for no value."
    )
    default: Id | None = Field(None, description="Value of empty cells, in the key's unit.")


class Source(Section):
    """A table (CSV, XLSX) or layer (GeoPackage, Shapefile, GeoJSON). A bare path is ``file``."""

    short_key = "file"
    stands_for_rows: ClassVar = True

    file: InputPath = Field(description="The file.")
    sheet: Id | None = Field(None, description="The sheet, if a workbook has several that fit.")
    layer: Id | None = Field(None, description="The layer, if a GeoPackage has several.")
    columns: dict[str, Column | None] = Field(
        {}, description="The column of each key whose heading is not the key's name; null for none."
    )
    where: dict[Id, OneOrMore[Id]] = Field(
        {}, description="Keep only the rows that have one of these values in each named column."
    )
    decimal: Literal["comma", "point"] | None = Field(
        None, description="The decimal mark, where numbers such as 1.200 are ambiguous."
    )
    dates: DateOrder | None = Field(
        None, description="The order in dates, where those such as 03/04/2025 are ambiguous."
    )
    encoding: Encoding | None = Field(
        None, description="A text file's encoding, such as cp1250, if it is not a Western one."
    )
    crs: Crs | None = Field(None, description="Its coordinate system, in place of its own.")

    @property
    def decimal_mark(self) -> str | None:
        """The character that ``decimal`` names."""
        return {"comma": ",", "point": ".", None: None}[self.decimal]

    @field_validator("decimal", mode="before")
    @classmethod
    def _mark_by_name(cls, value: Any) -> Any:
        return _MARK_NAMES.get(value, value) if isinstance(value, str) else value
