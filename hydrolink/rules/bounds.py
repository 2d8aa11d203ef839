"""The limits that a design must meet in order to fail no rule."""

from __future__ import annotations

import math

from hydrolink.rules.judge import Judge


def binds(judge: Judge, rule: str) -> bool:
    """Whether a breach of the rule would fail in the judge's scenario."""
    return judge.applies(rule) and judge.pack.rules[rule].severity == "fail"


def minimum(judge: Judge, rule: str) -> float:
    """The value under which a rule fails, or minus infinity."""
    return judge.pack.rules[rule].limits.fail_below if binds(judge, rule) else -math.inf


def maximum(judge: Judge, rule: str) -> float:
    """The value over which a rule fails, or infinity.

    >>> from hydrolink.rules.pack import load_pack
    >>> maximum(Judge(load_pack()), "water.pressure_max")
    80.0
    """
    return judge.pack.rules[rule].limits.fail_above if binds(judge, rule) else math.inf
