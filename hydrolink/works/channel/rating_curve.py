"""A section's flow and velocity against its depth, as a table and a chart."""

from __future__ import annotations

import math

import numpy as np

from hydrolink.core.calculation import Curve
from hydrolink.core.text import Text
from hydrolink.formulas import sections
from hydrolink.works.framework.sheet import Sheet


def write_rating(
    sheet: Sheet, section: sections.Shape, slope: float, roughness: float, depth: float
) -> None:
    """Record the rating curve, with the working point at ``Q`` if its depth is known."""
    depths = np.linspace(0, section.height, 51)
    flows = 1000 * sections.uniform_flow(section, depths, slope, roughness)
    speeds = sections.strickler_velocity(section.wetted(depths).radius, slope, roughness)
    tenths, title = slice(5, None, 5), Text("Rating curve")
    columns = {
        "filling_pct": (Text("Filling"), np.arange(10, 101, 10)),
        "depth_m": (Text("Depth"), depths[tenths]),
        "flow_l_s": (Text("Flow"), flows[tenths]),
        "velocity_m_s": (Text("Velocity"), speeds[tenths]),
    }
    sheet.tabulate_columns("rating", title, columns)
    curves = [Curve(Text("Uniform flow"), flows.tolist(), depths.tolist())]
    if not math.isnan(depth):
        curves.append(Curve(Text("Working point"), [sheet["Q"]], [depth], "points"))
    sheet.chart("rating", title, (Text("Flow (l/s)"), Text("Depth (m)")), curves)
