"""The columns that a pack's rules can select by and compute with, for each kind of network."""

from __future__ import annotations

import re
from typing import NamedTuple

from hydrolink.core import expressions
from hydrolink.core.errors import suggest
from hydrolink.core.shapes import SHAPES
from hydrolink.rules.cases import CASES
from hydrolink.rules.materials import stored_names
from hydrolink.rules.schema import Rule
from hydrolink.rules.selection import Range


class Column(NamedTuple):
    """What is known of a column before any network is read.

    For a simulated column, ``same_results`` names the built-in rules that use the same results. An
    audit entry that withholds their verdict does so for this column too. ``time`` is the column
    that says when the value occurred. ``choices`` lists the values of a column that has only a few.
    ``analysis`` is the water quality analysis that fills the column in.
    """

    is_text: bool = False
    choices: tuple[str, ...] = ()
    same_results: tuple[str, ...] = ()
    time: str | None = None
    analysis: str = ""


def _numbers(names: str) -> dict[str, Column]:
    return dict.fromkeys(names.split(), Column())


def _text(names: str = "", **choices: str) -> dict[str, Column]:
    listed = {name: Column(True, tuple(values.split())) for name, values in choices.items()}
    return dict.fromkeys(f"tag original_id {names}".split(), Column(True)) | listed


def _flags(names: str) -> dict[str, Column]:
    return dict.fromkeys(names.split(), Column(choices=("true", "false")))


def _results(names: str, rules: str, time: str | None = None) -> dict[str, Column]:
    column = Column(same_results=tuple(rules.split()))
    timed = dict.fromkeys(names.split(), column._replace(time=time))
    return timed | ({time: column} if time else {})


def _quality() -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for name, unit in {"age": "h", "chlorine": "mg_l", "chemical": "mg_l", "trace": "pct"}.items():
        column = Column(same_results=("quality.run",), analysis=name)
        for side in ("max",) if name == "age" else ("min", "max"):
            time = f"{name}_{side}_time_s"
            columns |= {f"{name}_{side}_{unit}": column._replace(time=time), time: column}
        columns[f"{name}_settled"] = Column(choices=("true", "false"), analysis=name)
    return columns


_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NAMES = {"shape": SHAPES, "valve": ("check", "prv", "psv", "pbv", "fcv", "tcv", "gpv", "pcv")}
_TURNOVER = Column(same_results=("quality.tank_turnover",), analysis="turnover")
_LOW = "water.pressure_min water.pressure_negative"
_FLOW = "water.velocity_max water.velocity_min"
_SEWER_FLOW = "sewer.filling sewer.velocity_max_foul sewer.velocity_max_storm sewer.overflow_dry"

COLUMNS: dict[str, dict[str, dict[str, Column]]] = {
    "water": {
        "nodes": {
            **_text(type="junction reservoir tank"),
            **_flags("served"),
            **_numbers("x y elevation_m level_low_m level_high_m demand_l_s population"),
            **_numbers("building_height_m service_height_m"),
            **_results(
                "pressure_min_m head_min_m pressure_connected_min_m", _LOW, "pressure_min_time_s"
            ),
            **_results("pressure_max_m head_max_m", "water.pressure_max", "pressure_max_time_s"),
            **_results("head_design_m demand_max_l_s", _LOW),
            **_results("undelivered_max_l_s", "water.undelivered", "undelivered_time_s"),
            **_results("disconnected_pct", "water.disconnected", "disconnected_time_s"),
            **_results("level_start_m level_end_m", "water.tank_empty water.tank_recovery"),
            **_quality(),
            "turnover_pct": _TURNOVER,
        },
        "links": {
            **_text(
                "valve from_node to_node material",
                type="pipe pump valve",
                role="distribution main fitting",
            ),
            **_numbers("length_m diameter_mm roughness_mm hazen_williams_c manning_n"),
            **_numbers("loss_coefficient flow_set_l_s"),
            **_results("flow_l_s flow_max_l_s velocity_max_m_s", _FLOW, "flow_max_time_s"),
            **_results("flow_min_l_s", f"{_FLOW} water.valve_flow"),
            **_results(
                "loss_max_m loss_local_m loss_friction_m reynolds friction_factor gradient_m_km "
                "loss_colebrook_m",
                _FLOW,
            ),
            **_results("loss_design_m", f"{_FLOW} water.valve_head"),
            **_results("lift_max_m off_curve_time_s", f"{_FLOW} water.pump_curve"),
            **_quality(),
            "flow_mean_l_s": _TURNOVER,
        },
    },
    "sewer": {
        "nodes": {
            **_text(type="junction outfall storage divider"),
            **_numbers("x y invert_m ground_m population inflow_l_s standby_pumps pumps"),
            **_results(
                "depth_max_m head_max_m", "sewer.surcharge sewer.flooding", "head_max_time_s"
            ),
            **_results("flood_volume_m3 flood_duration_h", "sewer.flooding", "flood_max_time_s"),
            **_results("inflow_max_l_s lateral_max_l_s", f"{_SEWER_FLOW} sewer.flooding"),
            **_results("pumps_running_max", "sewer.standby"),
        },
        "links": {
            **_text(
                "from_node to_node shape material",
                section="closed open",
                type="conduit channel pump orifice weir outlet",
                role="combined foul storm outlet throttle rising_main overflow regulator",
            ),
            **_flags("lined flushed pumped carries_rain"),
            **_numbers("length_m invert_from_m invert_to_m slope_pct diameter_mm height_m width_m"),
            **_numbers("side_slope barrels strickler starts_per_h capacity_l_s"),
            **_numbers("foul_mean_l_s flow_full_l_s"),
            **_results("flow_max_l_s velocity_max_m_s filling_max", _SEWER_FLOW, "flow_max_time_s"),
            **_results("filling_uniform velocity_uniform_m_s", _SEWER_FLOW),
            **_results("velocity_min_m_s", f"{_SEWER_FLOW} sewer.velocity_mean"),
            **_results("surcharge_m", "sewer.surcharge", "surcharge_time_s"),
            **_results("volume_m3", f"{_SEWER_FLOW} sewer.overflow_volume"),
            **_results("spill_start_l_s", "sewer.overflow_dilution", "spill_start_time_s"),
            **_results("flow_one_pump_l_s running_h starts", "sewer.pump_starts sewer.standby"),
            **_results("starts_max_per_h", "sewer.pump_starts", "starts_max_time_s"),
        },
        "subcatchments": {
            **_text("outlet", type="subcatchment"),
            **_numbers("area_ha impervious_pct"),
            **_results("rain_mm runoff_m3 runoff_max_l_s", "sewer.flooding sewer.filling"),
        },
    },
}


def kinds_of(name: str, rule: Rule) -> list[str]:
    """The kinds of network that have all the columns, types and cases that a rule asks for."""
    return [kind for kind in _stated_kinds(name, rule) if not (rule.group and _missing(kind, rule))]


def analyses_of(kind: str, rule: Rule) -> frozenset[str]:
    """The parts of water quality whose columns a rule reads."""
    known = COLUMNS[kind][rule.group]
    read = (*rule.columns, *rule.selection.conditions)
    return frozenset(known[column].analysis for column in read) - {""}


def refuse_unknown(name: str, rule: Rule, written: Rule) -> None:
    """Refuse a rule that could not be checked on any network. ``written`` is the user's entry."""
    kinds, group = _stated_kinds(name, rule), rule.group
    tables = [COLUMNS[kind][group] for kind in kinds if group in COLUMNS[kind]]
    if not tables:
        raise written.error(f"a {kinds[0]} network has no {group}", "Select nodes or links.", group)
    known = {key: column for table in tables for key, column in table.items()}
    numbers = [key for key, column in known.items() if not column.is_text]
    owners = f"{' or '.join(kinds)} {group}"
    for key in ("value", "offset"):
        for column in expressions.symbols(getattr(rule, key) or "0"):
            if column not in numbers:
                cause = f"{owners} have no column {column!r}"
                cause = f"the column {column!r} contains text" if column in known else cause
                raise written.error(f"{name}: {cause}", suggest(column, numbers), key)
    if not expressions.symbols(rule.value):
        hint = "The value is what is measured; its limit goes under min or max."
        raise written.error(f"{name}: the value uses no column", hint, "value")
    for column, wanted in rule.selection.conditions.items():
        choices = [each for table in tables for each in table.get(column, Column()).choices]
        if fault := _wrong_condition(column, wanted, known, choices, owners):
            error = written.error(f"{name}: {fault[0]}", fault[1], group)
            if written.group:
                key = "where" if column in rule.selection.where else column
                error.place = rule.selection.place(key) or error.place
            raise error
    cases = [case for kind in kinds for case in CASES[kind]]
    for case in (case for case in rule.cases if case not in cases):
        raise written.error(f"{name} has no case {case!r}", suggest(case, cases), "cases")
    if rule.skip_idle and group != "links":
        raise written.error(f"{name}: skip_idle is only for links", "Remove it.", "skip_idle")
    if not kinds_of(name, rule):
        missing = "; ".join(f"a {kind} network has no {_missing(kind, rule)}" for kind in kinds)
        raise written.error(f"{name} fits no network: {missing}", "Write a rule for each.", "value")


def _wrong_condition(
    name: str, wanted: Range | list[str], known: dict[str, Column], choices: list[str], owners: str
) -> tuple[str, str] | None:
    """The cause and the hint, if no element could meet a condition."""
    if name not in known:
        return f"{owners} have no column {name!r}", suggest(name, known)
    if isinstance(wanted, Range):
        fault = f"the column {name!r} contains text", "Give a value or a list, not min and max."
        return fault if known[name].is_text else None
    for each in wanted:
        if choices and each.casefold() not in choices:
            return f"{owners} have no {name} {each!r}", suggest(each, choices)
    return None


def unknown_values(kind: str, rule: Rule) -> list[str]:
    """What a rule's conditions list but no element can have: a mistyped name, or no number."""

    def is_known(name: str, value: str) -> bool:
        column = COLUMNS[kind][rule.group][name]
        if name in _NAMES:
            return value.casefold() in _NAMES[name]
        if name == "material":
            return bool(stored_names(value))
        return bool(column.is_text or column.choices or _NUMBER.fullmatch(value))

    listed = ((n, each) for n, each in rule.selection.where.items() if isinstance(each, list))
    return [value for name, values in listed for value in values if not is_known(name, value)]


def _stated_kinds(name: str, rule: Rule) -> list[str]:
    stated = rule.kind or name.partition(".")[0]
    return [stated] if stated in COLUMNS else list(COLUMNS)


def _missing(kind: str, rule: Rule) -> str:
    """The first thing that a rule asks for and that a kind of network does not have."""
    if (table := COLUMNS[kind].get(rule.group)) is None:
        return rule.group
    conditions = rule.selection.conditions
    for column in (*rule.columns, *conditions):
        if column not in table:
            return f"column {column!r}"
    for column, wanted in conditions.items():
        listed = wanted if table[column].choices and isinstance(wanted, list) else []
        if listed and not any(each.casefold() in table[column].choices for each in listed):
            return f"{column} {listed[0]!r}"
    if rule.cases and not set(rule.cases).intersection(CASES[kind]):
        return f"case {rule.cases[0]!r}"
    return ""
