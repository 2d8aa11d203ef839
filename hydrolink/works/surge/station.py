"""A main taken from a lift station or a pumping station that the study designs earlier."""

from __future__ import annotations

from typing import Any

from hydrolink.core.errors import suggest
from hydrolink.core.text import Text
from hydrolink.readers.schema import Section
from hydrolink.works.framework.keys import Ref
from hydrolink.works.framework.sheet import Sheet, Unavailable
from hydrolink.works.surge.keys import PumpTrip, SurgeKeys, SurgeReach

_STEPS = {
    "lift_station": [
        {"head_upstream_m": "z_stop", "head_downstream_m": "z_d", "count": "n_m"},
        {"flow_l_s": "Q_m", "head_m": "H", "loss_m": "Y", "length_m": "L", "diameter_mm": "D"},
        {"flow_l_s": "Q_top", "head_m": "H_top", "loss_m": "Y_top", "head_upstream_m": "z_top"},
        {"shutoff_head_m": "H_0"},
    ],
    "pump_station": [
        {"head_upstream_m": "z_s", "head_downstream_m": "z_d", "count": "n"},
        {"flow_l_s": "Q", "head_m": "H"},
        {"flow_l_s": "Q_d", "head_m": "H_d", "shutoff_head_m": "H_0"},
    ],
}
"""For each kind of station, sets of steps that go together. A later complete set takes priority."""


def with_station(sheet: Sheet, keys: SurgeKeys) -> SurgeKeys:
    """The keys, with a reference to the station's step in place of each that is not given."""
    stations = [each for each in sheet.context.result.calculations if each.kind in _STEPS]
    sheets = [each for each in stations if each.element_id == keys.station]
    if not sheets:
        hint = suggest(str(keys.station), {each.element_id for each in stations})
        raise keys.error(f"no earlier station is named {keys.station!r}", hint, "station")
    symbols = {step.symbol for each in sheets for step in each.steps}
    if not symbols:
        sheet.mark_inconclusive(sheets[0].inconclusive_reason)
        raise Unavailable(Text("{work} has no result in this scenario", work=keys.station))
    refs: dict[str, Any] = {
        key: Ref(work=keys.station, value=symbol)
        for steps in _STEPS[sheets[0].kind]
        if symbols.issuperset(steps.values())
        for key, symbol in steps.items()
    }
    if "flow_l_s" not in refs:
        raise keys.error(f"{keys.station} has no main", "Give the station its main.", "station")
    if not keys.reaches and "length_m" not in refs:
        cause = f"it is not known which of the pipes of {keys.station} are the main"
        raise keys.error(cause, "Give the main under reaches.", "station")

    def unset(section: Section) -> dict[str, Any]:
        return {key: refs[key] for key in refs.keys() & dict(section) if not section.given(key)}

    pump = keys.pump or PumpTrip()
    own = {key: refs[key] for key in refs.keys() & SurgeReach.model_fields.keys()}
    reaches = keys.reaches or [SurgeReach(**own)]
    parts = {"pump": pump.model_copy(update=unset(pump)), "reaches": reaches}
    return keys.model_copy(update=unset(keys) | parts)
