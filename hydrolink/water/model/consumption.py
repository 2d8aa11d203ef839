"""Separating a junction's consumption from its inflows, such as a well's."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from hydrolink.engines.epanet.inventory import Demand


class Consumption:
    """A demand is consumption if its mean is above zero. Cases and factors change only those."""

    def __init__(self, patterns: Mapping[str, Sequence[float]]) -> None:
        self._means = {name: sum(values) / len(values) for name, values in patterns.items()}
        self._ranges = {name: (min(values), max(values)) for name, values in patterns.items()}

    def mean(self, demand: Demand) -> float:
        """A demand's mean over its pattern, l/s."""
        return demand.flow_l_s * self._means.get(demand.pattern, 1)

    def has_customers(self, demand: Demand) -> bool:
        """Whether it ever draws water, or is a positive demand whose pattern is all zeros."""
        low, high = self._ranges.get(demand.pattern, (1, 1))
        return high > 0 or low == 0 if demand.flow_l_s > 0 else demand.flow_l_s * low > 0

    def never_draws(self, demands: Iterable[Demand]) -> bool:
        """Whether a junction has customers, and the pattern of each is all zeros."""
        own = filter(self.has_customers, demands)
        return {self._ranges.get(demand.pattern) for demand in own} == {(0, 0)}

    def of(self, demands: Iterable[Demand]) -> list[Demand]:
        """The demands that are consumption."""
        return [demand for demand in demands if self.mean(demand) > 0]

    def inflows(self, demands: Iterable[Demand]) -> list[Demand]:
        """The demands that are not consumption."""
        return [demand for demand in demands if self.mean(demand) <= 0]
