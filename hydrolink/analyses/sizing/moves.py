"""Choosing moves from a forecast.

Each function returns positions in the forecast, with at most one move for each pipe. ``barred``
marks the moves that must not be chosen.
"""

from __future__ import annotations

import numpy as np

from hydrolink.analyses.sizing.forecast import Forecast

_NOISE = 0.3
_SHORT_LIST = 60
_SHARE_LEFT = 0.3
_SHARE_OF_MARGIN = 0.5
_SOFTNESS_M = 0.5
_MAX_PAIRS = 300


def repairs(forecast: Forecast, barred: np.ndarray, rng: np.random.Generator) -> list[int]:
    """The moves that remove the most violation for their cost.

    They leave some violation for the next forecast, which will be more accurate.
    """
    margin = forecast.margin
    initial = violation = -np.minimum(margin, 0).sum()
    usable = np.flatnonzero(~barred & (forecast.effect @ (margin < 0) > 0))
    # A narrower pipe is priced by its saving. If it were free, any tiny gain would choose it.
    price = (abs(forecast.cost[usable]) + 1e-9) * _noise(len(usable), rng)
    moves: list[int] = []
    min_worth = 0.0
    while len(usable) and violation > _SHARE_LEFT * initial:
        relief = violation + np.minimum(forecast.effect[usable] + margin, 0).sum(axis=1)
        worth = np.where(relief > 1e-4 * initial, relief / price, 0)
        best, *others = np.argsort(-worth, kind="stable")[:_SHORT_LIST]
        if worth[best] <= min_worth:
            break
        moves.append(move := usable[best])
        min_worth = min_worth or _SHARE_LEFT * worth[best]
        margin, violation = margin + forecast.effect[move], violation - relief[best]
        kept = np.array(others, dtype=int)
        kept = kept[forecast.pipe[usable[kept]] != forecast.pipe[move]]
        usable, price = usable[kept], price[kept]
    return moves


def savings(forecast: Forecast, barred: np.ndarray, rng: np.random.Generator) -> list[int]:
    """The moves that save the most for the margin that they use, up to a share of the margins."""
    margin = np.maximum(forecast.margin, 0)
    usable = np.flatnonzero((forecast.cost < 0) & ~barred)
    effect = forecast.effect[usable]
    fits = (effect + margin).min(axis=1) >= 0
    usable, effect = usable[fits], effect[fits]
    use = np.maximum(-effect, 0) @ (1 / (margin + _SOFTNESS_M)) + 1e-9
    order = np.argsort(use / -forecast.cost[usable] * _noise(len(usable), rng), kind="stable")
    moves: dict[int, int] = {}
    room, misses = margin * _SHARE_OF_MARGIN, 0
    for at, pipe in zip(order.tolist(), forecast.pipe[usable[order]].tolist(), strict=True):
        if pipe in moves:
            continue
        left = room + effect[at]
        if not moves or (left >= np.minimum(room, 0)).all():
            room, moves[pipe] = left, usable[at]
        elif (misses := misses + 1) > 3 + len(moves) // 4:
            break
    return list(moves.values())


def exchange(forecast: Forecast, barred: np.ndarray, rng: np.random.Generator) -> list[int]:
    """The best pair of moves: a saving that breaks a limit, and a move that restores it."""
    effect, cost = forecast.effect, forecast.cost
    saving = rng.permutation(np.flatnonzero((cost < 0) & ~barred))[:_MAX_PAIRS]
    after = effect[saving] + np.maximum(forecast.margin, 0)
    worst = after.argmin(axis=1)
    need = -after[np.arange(len(saving)), worst]
    helps = np.ascontiguousarray(effect.T)[worst] >= need[:, None]
    helps &= cost < -cost[saving, None] - 1e-6
    first, second = np.divmod(np.flatnonzero(helps), len(cost))
    order = np.argsort(cost[saving[first]] + cost[second], kind="stable")[:_MAX_PAIRS]
    first, second = first[order], second[order]
    fits = (after[first] + effect[second]).min(axis=1) >= 0
    fits &= forecast.pipe[saving[first]] != forecast.pipe[second]
    return [saving[first[fits.argmax()]], second[fits.argmax()]] if fits.any() else []


def _noise(count: int, rng: np.random.Generator) -> np.ndarray:
    return np.exp(_NOISE * rng.standard_normal(count))
