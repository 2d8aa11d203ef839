"""Inserting a designed station or tank into a user's model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hydrolink.core.errors import listing
from hydrolink.core.results import Network
from hydrolink.core.text import Text
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm import placing, writer
from hydrolink.engines.swmm.sections import LINKS
from hydrolink.engines.swmm.timeseries import read_seconds
from hydrolink.engines.swmm.units import units_of

if TYPE_CHECKING:
    from hydrolink.works.shared.placed import Placed

_TOLERANCE_M = 1e-4


def check_site(work: Placed, network: Network) -> None:
    """Refuse a work whose nodes or links do not exist, or are of the wrong type."""
    nodes, links = network.nodes, network.links
    for key, name in (("at", work.at), ("to", work.to)):
        work.require_known(key, "node", [str(name)], nodes.index)
    if (kind := nodes.at[work.at, "type"]) not in ("junction", "storage"):
        cause = f"the {kind} {work.at} cannot become a well or a tank"
        raise work.error(cause, "Choose a junction or a storage unit.", "at")
    for name in work.replaces:
        work.require_known("replaces", "link", [name], links.index)
        if links.at[name, "to_node"] == work.at:
            hint = "List only links downstream of it, drawn in the direction of flow."
            raise work.error(f"{name} enters {work.at}", hint, "replaces")


def place(
    file: InpFile, parts: InpFile, work: Placed, network: Network, floor: float, area: float
) -> list[Text]:
    """Replace the work's node and links by the rows of ``parts``, and return any notes."""
    node, links = str(work.at), network.links.drop(index=work.replaces)
    leaving = links[links["from_node"] == node]
    if len(pumps := leaving.index[leaving["type"] == "pump"]):
        cause = f"pumps already draw from {node}: {listing(pumps)}"
        raise work.error(cause, "List them under 'replaces'.", "at")
    if len(low := leaving.index[leaving["invert_from_m"] < floor - _TOLERANCE_M]):
        cause = f"the new floor of {node}, at {floor:g} m, is above {listing(low)}"
        raise work.error(cause, "Lower the levels, or list these links under 'replaces'.", "at")
    for row in placing.rules_naming(file, node, work.replaces):
        cause = f"the control rule at line {file.place(row).line} uses what {work.id} replaces"
        raise work.error(cause, "Remove that rule from the model, or change it.", "at")
    _check_options(file, work, area)
    placing.remove_links(file, work.replaces)
    placing.remove_node(file, node, network.nodes.at[node, "invert_m"], floor)
    if taken := placing.taken_ids(file, parts):
        cause = f"the model already has elements named {listing(taken)}"
        raise work.error(cause, "Give the work another id.", "id")
    placing.merge(file, parts)
    if network.nodes.at[work.to, "type"] == "outfall" and _links_at(file, str(work.to)) > 1:
        hint = "List its link under 'replaces', and give a station its 'main'; or choose a manhole."
        raise work.error(f"{work.to} is an outfall, which takes one link only", hint, "to")
    if leaving.empty:
        return []
    return [
        Text(
            "{work}: water can also leave {node} through {ids}.",
            work=work.id,
            node=node,
            ids=listing(leaving.index),
        )
    ]


def prepare_for_pumps(file: InpFile, work: Placed) -> list[Text]:
    """Check the routing options that a station needs, and shorten the step. Returns any notes."""
    if not file.keyword("FLOW_ROUTING", "DYNWAVE").startswith(("DYNWAVE", "DW")):
        cause = "a lift station needs routing by dynamic wave"
        raise work.error(cause, "Set FLOW_ROUTING DYNWAVE in the model.", "at")
    if read_seconds(file.keyword("RULE_STEP", "0")):
        cause = "a lift station needs control rules that act at every step"
        raise work.error(cause, "Set RULE_STEP 00:00:00 in the model.", "at")
    step = file.keyword("ROUTING_STEP", "20")
    if (read_seconds(step) if ":" in step else float(step)) <= writer.PUMPED_STEP_S:
        return []
    file.set_option("OPTIONS", "ROUTING_STEP", writer.PUMPED_STEP_S)
    return [
        Text(
            "{work}: the routing step is shortened to {step} s, to count the starts of the pumps.",
            work=work.id,
            step=writer.PUMPED_STEP_S,
        )
    ]


def _check_options(file: InpFile, work: Placed, area: float) -> None:
    uses = ([word.upper() for word in row.tokens[:2]] for row in file.rows("FILE"))
    if ["USE", "HOTSTART"] in uses:
        cause = f"the model's hot-start file does not fit the network with {work.id} in it"
        raise work.error(cause, "Remove USE HOTSTART from the model.", "at")
    own = float(file.keyword("MIN_SURFAREA", "0")) * units_of(file).length ** 2
    if area < (minimum := own or writer.MIN_AREA_M2):
        cause = f"SWMM would give {work.at} an area of {minimum:.4g} m², instead of {area:.4g} m²"
        raise work.error(cause, "Set a smaller MIN_SURFAREA in the model.", "at")


def _links_at(file: InpFile, node: str) -> int:
    rows = (row for section in LINKS for row in file.rows(section))
    return sum(node.upper() in map(str.upper, row.tokens[1:3]) for row in rows)
