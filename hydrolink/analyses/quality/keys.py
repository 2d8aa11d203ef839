"""The study keys of water quality."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, ClassVar, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from hydrolink.core.errors import InputError, suggest
from hydrolink.readers.ranges import Ranges
from hydrolink.readers.schema import Id, NonNegative, OneOrMore, Positive, Section, invalid
from hydrolink.study.analysis import Analysis
from hydrolink.water.run import WaterRun

_WORDS = ("age", "chlorine", "model")


class Chlorine(Section):
    """Free chlorine. What is not given here is taken from the model."""

    ranges: ClassVar = {
        "source_mg_l": Ranges((0.001, 100), (0.05, 5)),
        "bulk_decay_per_day": Ranges((0, 1000), (0, 10)),
        "wall_decay_m_day": Ranges((0, 100), (0, 2)),
    }

    source_mg_l: Positive | None = Field(
        None, description="In all water that enters, instead of the model's sources and boosters."
    )
    bulk_decay_per_day: NonNegative | None = Field(
        None, description="First-order decay in pipes and tanks, instead of the model's."
    )
    wall_decay_m_day: NonNegative | None = Field(
        None, description="First-order decay at the pipe wall, instead of the model's."
    )


class QualityKeys(Analysis[WaterRun]):
    """The study keys of the analysis."""

    ranges: ClassVar = {"duration_days": Ranges((0.04, 366), (1, 120))}

    age: bool = Field(False, description="Compute water age; the default if nothing is asked.")
    chlorine: Chlorine | None = Field(None, description="Compute chlorine; true for the model's.")
    trace: Id | None = Field(None, description="Compute the share of water from this node.")
    model: bool = Field(False, description="Compute what the model's QUALITY option asks for.")
    until_settled: bool = Field(False, description="Run for longer until the values settle.")
    duration_days: Positive | None = Field(
        None,
        description="Length of the run; by default the scenario's. With until_settled, the "
        "maximum length; by default 64.",
    )
    scenarios: OneOrMore[Id] = Field([], description="The scenarios; by default all but static.")

    @model_validator(mode="wrap")
    @classmethod
    def _short_forms(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """``quality: age``, ``quality: [age, chlorine]``, and ``chlorine: true``."""
        if data is True:
            data = {}
        if isinstance(data, str | list):
            try:
                data = keys_of([data] if isinstance(data, str) else map(str, data))
            except InputError as error:
                raise invalid(error.cause, error.hint) from None
        if isinstance(data, dict) and isinstance(wanted := data.get("chlorine", 0), bool | None):
            data["chlorine"] = None if wanted is False else {}
        return handler(data)

    @model_validator(mode="after")
    def _something_to_compute(self) -> Self:
        if self.given("age") and not (self.age or self.chlorine or self.trace or self.model):
            hint = "Ask for age, chlorine, trace or model, or remove 'quality'."
            raise invalid("there is nothing to compute", hint, "age")
        return self

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> Any:
        """Let editors accept the short forms too."""
        schema = super().__get_pydantic_json_schema__(core, handler)
        full = handler.resolve_ref_schema(schema)
        if "properties" in full:
            full["type"] = ["object", "string", "array", "boolean"]
            if (choices := full["properties"]["chlorine"].get("anyOf")) and len(choices) < 3:
                choices.insert(1, {"type": "boolean"})
        return schema


def keys_of(words: Iterable[str]) -> dict[str, Any]:
    """The keys that the words of ``--quality`` stand for.

    >>> keys_of(["Age", "trace:Lake"])
    {'age': True, 'trace': 'Lake'}
    """
    keys: dict[str, Any] = {}
    for word in words:
        name, _, node = word.partition(":")
        if name.lower() == "trace":
            if not node or keys.setdefault("trace", node) != node:
                raise InputError("trace takes one node", "Write trace:NODE once, with its ID.")
        elif word.lower() in _WORDS:
            keys[word.lower()] = True
        else:
            hint = suggest(word, [*_WORDS, "trace:NODE"])
            raise InputError(f"{word!r} is not a kind of water quality", hint)
    return keys
