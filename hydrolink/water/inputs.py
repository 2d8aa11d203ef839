"""What a water study's report says of its demands and assumptions."""

from __future__ import annotations

from hydrolink.core.results import Assumption, StudyResult
from hydrolink.core.text import Text
from hydrolink.study.zones import ZONES, busiest, record_zones
from hydrolink.water.model.base import BaseModel
from hydrolink.water.model.scenario import BuiltScenario
from hydrolink.water.model.steady import SAME_PEAK, total_demands
from hydrolink.water.model.zones import zone_table


def record_inputs(result: StudyResult, base: BaseModel, built: dict[str, BuiltScenario]) -> None:
    """Keep the demand calculations, the flows that works refer to, and what was assumed."""
    zoned = {name: each for name, each in built.items() if each.zones}
    record_zones(
        result,
        (
            (name, s.spec.year, [zone.flows for zone in s.zones.values()])
            for name, s in zoned.items()
        ),
    )
    if horizons := {each.spec.year: each.zones for each in zoned.values()}:
        result.add_table(ZONES, busiest(map(zone_table, horizons.values())))
    if peaks := [each.zones.values() for each in zoned.values() if each.spec.case == "peak_hour"]:
        design = max(sum(zone.flows["Q_h"] for zone in zones) for zones in peaks)
        own = float(total_demands(base.inventory)[1].max())
        if own > SAME_PEAK * design and all(zone.own_patterns for zone in peaks[0]):
            note = Text(
                "The model's own patterns reach {own:.4g} l/s, which is more than the peak-hour "
                "flow of {design:.4g} l/s. Check the model as it is too.",
                own=own,
                design=design,
            )
            result.warnings.append(note)
    served = list({name for each in built.values() for name in each.served})
    if unknown := int(base.network.nodes.loc[served, "building_height_m"].isna().sum()):
        name = Text("Building height where none is given (junctions: {count})", count=unknown)
        result.assumptions.append(Assumption(name, 0, "m", "hydrolink"))
    result.assumptions += dict.fromkeys(a for each in built.values() for a in each.assumptions)
