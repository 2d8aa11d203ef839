"""Hardy Cross with its table of iterations: a hand check for a small looped network."""

from __future__ import annotations

from collections import Counter
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from hydrolink.core.errors import suggest
from hydrolink.core.text import Text
from hydrolink.core.units import WATER_VISCOSITY
from hydrolink.formulas import friction
from hydrolink.formulas.hardy_cross import Correction, Network
from hydrolink.formulas.pipe_laws import Law, LawName
from hydrolink.readers.keys import Keys
from hydrolink.readers.quantities import LOSS_LAW
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Id, NonNegative, Positive, Section, invalid
from hydrolink.works.framework.sheet import Sheet, Unavailable
from hydrolink.works.framework.work import Work
from hydrolink.works.shared.linked import NO_FLOW_L_S
from hydrolink.works.shared.loss_laws import LAWS, refuse_too_rough, refuse_unlikely
from hydrolink.works.shared.parts import usual_flow

MAX_PIPES = 60
_ITERATIONS_SHOWN = 10
_MIN_SPEED_M_S = 0.01
_CLAUSE = "Acquedotti §2.3.1"


class LoopPipe(Section):
    """A pipe of the network."""

    ranges: ClassVar = {"coefficient": LOSS_LAW}

    id: Id = Field(description="Its name.")
    from_node: Id = Field(alias="from", description="The node where it starts.")
    to_node: Id = Field(alias="to", description="The node where it ends.")
    length_m: Positive = Field(description="Length.")
    diameter_mm: Positive = Field(ge=10, description="Inner diameter.")
    coefficient: Positive | None = Field(
        None, description="Its coefficient, if it differs from the common one."
    )
    loss_coefficient: NonNegative = Field(0, description="K of its local losses.")


class LoopNode(Keys):
    """A node that draws water, or whose level is fixed. Others need not be listed."""

    one_of = ("demand_l_s or head_m",)

    id: Id = Field(description="Its name.")
    demand_l_s: float | None = Field(None, description="Flow that it draws.")
    head_m: float | None = Field(None, description="Its fixed level, instead of a demand.")


class _Problem(NamedTuple):
    """The network to balance, in SI, and EPANET's flows in l/s if it was simulated."""

    names: list[str]
    ends: list[tuple[str, str]]
    diameters: np.ndarray
    lengths: np.ndarray
    local: np.ndarray
    law: Law
    demands: dict[str, float]
    levels: dict[str, float]
    simulated: np.ndarray | None = None


class HardyCross(Work):
    """A small looped network, balanced loop by loop.

    With no pipes of its own it takes the study's network in each steady scenario, and its flows
    are checked against EPANET's. The ends of pumps and valves then keep their simulated heads.
    """

    title = Text("Hardy Cross")
    ranges: ClassVar = {"coefficient": LOSS_LAW}

    pipes: Rows[LoopPipe] = Field([], description=f"The pipes: {MAX_PIPES} at most.")
    nodes: Rows[LoopNode] = Field([], description="Demands, and at least one fixed level.")
    formula: LawName = Field("colebrook", description="The loss formula for these pipes.")
    coefficient: Positive | None = Field(
        None, description="The formula's coefficient: ε in mm, Darcy's factor, γ, m, K or C."
    )
    loss_factor: Positive = Field(
        1, description="Factor on every loss; the PVC manual takes 1.1 for demand along pipes."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.pipes:
            for key in self.given("nodes", "formula", "coefficient", "loss_factor"):
                raise invalid(f"{key} needs pipes", "Add them, or remove it.", key)
            return self
        if len(self.pipes) > MAX_PIPES:
            raise invalid(f"there are over {MAX_PIPES} pipes", "Make it a water study.", "pipes")
        for key in ("pipes", "nodes"):
            for name, times in Counter(each.id for each in getattr(self, key)).most_common(1):
                if times > 1:
                    raise invalid(f"two {key} are named {name!r}", "Rename one.", key)
        refuse_unlikely(self, self.formula, "coefficient")
        self._check_pipes()
        return self

    def _check_pipes(self) -> None:
        for pipe in self.pipes:
            refuse_unlikely(pipe, self.formula, "coefficient")
            if pipe.from_node == pipe.to_node:
                raise pipe.error(f"{pipe.id} starts and ends at the same node", "Correct one end.")
            if pipe.coefficient is None and self.coefficient is None:
                raise pipe.error(f"{pipe.id} has no coefficient", "Give it one, or a common one.")
        ends = sorted({end for pipe in self.pipes for end in (pipe.from_node, pipe.to_node)})
        for node in (node for node in self.nodes if node.id not in ends):
            raise node.error(f"no pipe reaches {node.id!r}", suggest(node.id, ends))
        if all(node.head_m is None for node in self.nodes):
            raise invalid("no node has a fixed level", "Give one its head_m.", "nodes")

    def design(self, sheet: Sheet) -> None:
        problem = self._typed() if self.pipes else self._simulated(sheet)
        law, diameters = problem.law, problem.diameters
        factor = sheet.input("alpha", Text("Factor on the losses"), "loss_factor")
        exponent = 1.852 if law.name == "hazen_williams" else 2
        name = Text("Exponent of the flow")
        sheet.given("n", name, exponent, "", "table", clause=_CLAUSE, note=LAWS[law.name].title)

        def losses(flows: np.ndarray) -> np.ndarray:
            return np.asarray(factor * law.loss(flows, diameters, problem.lengths, problem.local))

        network = Network(problem.ends, problem.levels)
        start = network.open_flows(problem.demands)
        minimum = _MIN_SPEED_M_S / friction.velocity(1, diameters)
        flows, history = network.balance(start, losses, exponent, minimum)
        sheet.step("N", Text("Iterations"), history[-1].iteration if history else 0)
        left = max((abs(loop.imbalance(losses(flows))) for loop in network.loops), default=0)
        sheet.step("Sigma_h", Text("Maximum imbalance left in a loop"), left, "m", clause=_CLAUSE)
        sheet.check("hardy_cross.closure", left)
        _tabulate_loops(sheet, network, problem.names, history)
        _tabulate_pipes(sheet, problem, start, flows, losses(flows))
        columns = {"id": Text("Node"), "head_m": Text("Head")}
        sheet.tabulate("heads", Text("Heads"), columns, network.heads(losses(flows)).items())
        if problem.simulated is None:
            speeds = abs(friction.velocity(flows, diameters))
            where = Text("in pipe {pipe}", pipe=problem.names[speeds.argmax()])
            sheet.check("water.velocity_max", speeds.max(), note=where)
            drawn = 1000 * sum(map(abs, problem.demands.values()))
            sheet.check_scale(drawn, usual_flow(1000 * diameters.max()))
        else:
            largest = max(abs(problem.simulated).max(), NO_FLOW_L_S)
            gap = 100 * abs(1000 * flows - problem.simulated).max() / largest
            name = Text("Maximum difference from EPANET, divided by the maximum flow")
            sheet.check("hardy_cross.agreement", sheet.step("e", name, gap, "%"))

    def _typed(self) -> _Problem:
        def column(key: str) -> np.ndarray:
            return np.array([getattr(pipe, key) for pipe in self.pipes], dtype=float)

        own = np.array([pipe.coefficient or self.coefficient for pipe in self.pipes])
        if self.formula == "colebrook":
            refuse_too_rough(own, column("diameter_mm"))
        return _Problem(
            [pipe.id for pipe in self.pipes],
            [(pipe.from_node, pipe.to_node) for pipe in self.pipes],
            *(column("diameter_mm") / 1000, column("length_m"), column("loss_coefficient")),
            Law(self.formula, own / 1000 if self.formula == "colebrook" else own),
            {node.id: node.demand_l_s / 1000 for node in self.nodes if node.demand_l_s},
            {node.id: node.head_m for node in self.nodes if node.head_m is not None},
        )

    def _simulated(self, sheet: Sheet) -> _Problem:
        if not sheet.context.result.scenarios:
            raise self.error(f"{self.id} has no network to balance", "Give pipes and nodes.")
        scenario = sheet.results()
        nodes, links = scenario.nodes, scenario.links
        if (links["type"] == "pipe").sum() not in range(1, MAX_PIPES + 1):
            cause = f"{self.id}: a hand check takes a water network of 1 to {MAX_PIPES} pipes"
            raise self.error(cause, "List a part of it under pipes and nodes.")
        if scenario.facts["duration_s"]:
            raise Unavailable(Text("needs a steady scenario"))
        is_pipe = links["type"] == "pipe"
        closed = (links["flow_l_s"] == 0) & ~(links["loss_max_m"] < 1e-6)
        pipes = links[is_pipe & ~closed]
        nodes = nodes[nodes.index.isin([*pipes["from_node"], *pipes["to_node"]])]
        if pipes.empty or nodes["head_max_m"].isna().any():
            raise Unavailable(Text("part of the network is disconnected"))
        held = [*links["from_node"][~is_pipe], *links["to_node"][~is_pipe]]
        fixed = (nodes["type"] != "junction") | nodes.index.isin(held)
        viscosity = scenario.facts.get("viscosity_m2_s", WATER_VISCOSITY)
        if "roughness_mm" in pipes:
            law = Law("colebrook", pipes["roughness_mm"].to_numpy() / 1000, viscosity)
        elif "hazen_williams_c" in pipes:
            law = Law("hazen_williams", pipes["hazen_williams_c"].to_numpy())
        else:
            law = Law("strickler", 1 / pipes["manning_n"].to_numpy())
        return _Problem(
            pipes.index.tolist(),
            list(zip(pipes["from_node"], pipes["to_node"], strict=True)),
            pipes["diameter_mm"].to_numpy() / 1000,
            *(pipes["length_m"].to_numpy(), pipes["loss_coefficient"].to_numpy(), law),
            (nodes["demand_max_l_s"][~fixed] / 1000).to_dict(),
            nodes["head_max_m"][fixed].to_dict(),
            pipes["flow_l_s"].to_numpy(),
        )


def _tabulate_loops(
    sheet: Sheet, network: Network, names: list[str], history: list[Correction]
) -> None:
    if not history:
        sheet.notes.append(Text("The network has no loop: its flows follow from its demands."))
        return
    loops = (
        (number, " ".join(f"{'+' if sign > 0 else '−'}{names[p]}" for p, sign in path), fall)
        for number, (path, fall) in enumerate(network.loops, 1)
    )
    columns = {"loop": Text("Loop"), "pipes": Text("Pipes"), "fall_m": Text("Fall between levels")}
    sheet.tabulate("loops", Text("Loops"), columns, loops)
    last = history[-1].iteration
    rows = (
        (*each[:3], each.resistance / 1000, 1000 * each.flow)
        for each in history
        if each.iteration <= _ITERATIONS_SHOWN or each.iteration == last
    )
    columns = {
        "iteration": Text("Iteration"),
        "loop": Text("Loop"),
        "imbalance_m": Text("Σh minus the fall"),
        "resistance": Text("Σ|h/Q|, in m per l/s"),
        "correction_l_s": Text("Correction"),
    }
    sheet.tabulate("iterations", Text("The first iterations, and the last"), columns, rows)
    sheet.notes.append(
        Text("Each correction is −Σh / (n·Σ|h/Q|), and is applied before the next loop's is found.")
    )


def _tabulate_pipes(
    sheet: Sheet, problem: _Problem, start: np.ndarray, flows: np.ndarray, losses: np.ndarray
) -> None:
    columns: dict[str, tuple[Text, Any]] = {
        "id": (Text("Pipe"), problem.names),
        "length_m": (Text("Length"), problem.lengths),
        "diameter_mm": (Text("Diameter"), 1000 * problem.diameters),
        "first_flow_l_s": (Text("First guess"), 1000 * start),
        "flow_l_s": (Text("Flow"), 1000 * flows),
        "velocity_m_s": (Text("Velocity"), friction.velocity(flows, problem.diameters)),
        "loss_m": (Text("Head loss"), losses),
    }
    if problem.simulated is not None:
        columns["flow_epanet_l_s"] = Text("Flow, EPANET"), problem.simulated
    sheet.tabulate_columns("pipes", Text("Balanced flows"), columns)
