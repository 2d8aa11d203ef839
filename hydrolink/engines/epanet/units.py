"""The units of an EPANET file."""

from __future__ import annotations

from typing import NamedTuple

from hydrolink.core.units import DAY, FOOT, HOUR

_US_GALLON = 3.785411784
_LITRES_A_SECOND = (
    1000 * FOOT**3,  # CFS
    _US_GALLON / 60,  # GPM
    1e6 * _US_GALLON / DAY,  # MGD
    1e6 * 4.54609 / DAY,  # IMGD
    43_560_000 * FOOT**3 / DAY,  # AFD
    1,  # LPS
    1 / 60,  # LPM
    1e6 / DAY,  # MLD
    1000 / HOUR,  # CMH
    1000 / DAY,  # CMD
    1000,  # CMS
)
_FIRST_METRIC = 5
_HORSEPOWER_KW = 0.7457

REFERENCE_VISCOSITY = 1.1e-5 * FOOT**2
"""m²/s: what the VISCOSITY option is relative to."""


class Units(NamedTuple):
    """The size of each of the file's units in ours: multiply to read, divide to write."""

    flow_l_s: float
    length_m: float
    diameter_mm: float
    roughness_mm: float
    pressure_m: float

    @property
    def power_kw(self) -> float:
        """Pumps are rated in kW, or in horsepower with US units."""
        return 1.0 if self.length_m == 1 else _HORSEPOWER_KW

    def roughness(self, column: str) -> float:
        """The unit of a roughness column. Hazen-Williams C and Manning's n have none."""
        return self.roughness_mm if column == "roughness_mm" else 1.0

    @classmethod
    def of(cls, flow_units: int, pressure_per_length: float) -> Units:
        """From the toolkit's flow code, and the pressure that it shows for a unit of head."""
        length, diameter = (1.0, 1.0) if flow_units >= _FIRST_METRIC else (FOOT, 25.4)
        flow = _LITRES_A_SECOND[flow_units]
        return cls(flow, length, diameter, length, length / pressure_per_length)
