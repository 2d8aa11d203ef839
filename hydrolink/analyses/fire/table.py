"""Fire flow: the cases of a scenario, and the table of their results."""

from __future__ import annotations

import pandas as pd

from hydrolink.analyses.fire.cases import FireCase, FireOutcome, FireSetup
from hydrolink.analyses.fire.keys import FireFlowKeys
from hydrolink.analyses.fire.low_tanks import low_tanks
from hydrolink.analyses.fire.over_time import confirm
from hydrolink.analyses.sweeps.start import Start, SweepResult
from hydrolink.core.results import Assumption, Network
from hydrolink.core.text import Text
from hydrolink.engines.inp import InpFile
from hydrolink.formulas.fire import conti_flow


def fire_sites(spec: FireFlowKeys, network: Network) -> tuple[pd.DataFrame, list[str]]:
    """The junctions to test, in the model's order, and the hydrants that are near none.

    Hydrants at the same junction make one case, with the largest of their flows. ``shared`` is true
    if one of them has no flow of its own, and takes the study's.
    """
    nodes = network.nodes
    junctions = nodes[nodes["type"] == "junction"]
    if spec.hydrants is None:
        chosen = junctions.index
        if spec.nodes:
            chosen = spec.nodes.pick(junctions, "junction", spec.place("nodes"))
        return pd.DataFrame({"hydrants": "", "flow_l_s": 0.0, "shared": True}, chosen), []
    from hydrolink.analyses.fire.hydrants import place_hydrants

    hydrants = place_hydrants(spec.hydrants, spec, network)
    rows = [(h.node_id, h.id or "", h.flow_l_s or 0.0, h.flow_l_s is None) for h in hydrants]
    sites = (
        pd.DataFrame(rows, columns=["node", "hydrants", "flow_l_s", "shared"])
        .groupby("node")
        .agg({"hydrants": _joined, "flow_l_s": "max", "shared": "any"})
    )
    unplaced = [h.name for h in hydrants if h.node_id is None]
    return sites.loc[junctions.index[junctions.index.isin(sites.index)]], unplaced


def fire_flow(spec: FireFlowKeys, sites: pd.DataFrame, start: Start) -> SweepResult:
    """Solve a fire at each site. A pressure of -inf means that no water arrives."""
    flows, pack, nodes = sites["flow_l_s"], start.job.pack, start.base.network.nodes
    if sites["shared"].any():
        flows = flows.clip(lower=sites["shared"] * _required_flow(spec, start))
    if InpFile.of(start.instant.model).keyword("DEMAND MODEL").startswith("PDA"):
        note = Text("Fire flow is solved demand-driven, so that the whole flow is drawn.")
        start.result.warnings.append(note)
    model, has_tanks = start.model(None), (nodes["type"] == "tank").any()
    setup = FireSetup(
        tuple(start.customers["number"].tolist()),
        pack.rules["fire.residual_pressure"].limits.minima,
        pack.rules["fire.customer_pressure"].limits.minima,
        pack.value("fire.further_drop_m"),
        spec.available_flow,
        start.job.assume("tank.fire_duration_h") if has_tanks else 0,
        low_tanks(start, model) if has_tanks else None,
    )
    numbers = nodes.index.get_indexer(sites.index).tolist()
    cases = list(map(FireCase, numbers, flows.tolist()))
    named = {
        Text("Fire at {node}", node=n): case for n, case in zip(sites.index, cases, strict=True)
    }
    found, before = start.run("Fire flow", model, setup, named, FireOutcome)
    names = list(named)
    for at, entry in confirm(start, setup, cases, found["lasts_h"].to_numpy()).items():
        found["audit"][at].append(entry)
        start.record(names[at], entry)
    table = {
        "node_id": sites.index,
        "residual_pressure_m": found["residual_m"],
        "available_flow_l_s": found["available_l_s"],
        "required_flow_l_s": flows.to_numpy(),
        "static_pressure_m": found["static_m"],
        "worst_node_id": start.node_ids(found["worst"]),
        "worst_pressure_m": found["worst_m"],
        "limiting_node_id": start.node_ids(found["limiting"]),
        "limiting_pump_id": start.link_ids(found["limiting_pump"]),
        "available_for_h": found["available_for_h"],
        "hydrants": sites["hydrants"].to_numpy(),
        "inconclusive_reason": found["inconclusive_reason"],
        "audit": found["audit"],
    }
    return SweepResult(pd.DataFrame(table), before)


def _joined(names: pd.Series) -> str:
    return ", ".join(sorted(set(names) - {""}))


def _required_flow(spec: FireFlowKeys, start: Start) -> float:
    if spec.flow_l_s is not None:
        return spec.flow_l_s
    people = spec.population or start.inhabitants().sum()
    if not people:
        cause = "the fire flow is not given, and there is no population to calculate it from"
        raise spec.error(cause, "Give flow_l_s, or population for Conti's formula.")
    flow = 1000 * float(conti_flow(people))
    name = Text("Fire flow by Conti's formula, for {people:,.0f} inhabitants", people=float(people))
    start.result.assumptions.append(Assumption(name, flow, "l/s", "Acquedotti §2.2.2"))
    return flow
