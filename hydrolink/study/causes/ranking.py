"""How serious a failure or a warning is, for ranking the causes."""

from __future__ import annotations

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Status

LOSS_OF_SERVICE = (
    *("water.disconnected", "water.undelivered", "water.pressure_negative", "water.pressure_min"),
    *("water.tank_empty", "sewer.flooding", "sewer.surcharge", "sewer.overflow_dry"),
)
LOW_VELOCITY = (
    *("water.velocity_min", "water.main_velocity_min", "sewer.velocity_mean"),
    *("sewer.self_cleansing_foul", "sewer.self_cleansing_combined"),
)
_WITHOUT_A_NUMBER = 5.0


def harm(findings: Findings) -> tuple[np.ndarray, np.ndarray]:
    """Each finding's tier, and its weight within that tier.

    The tiers, from 0: loss of service, other failures, other warnings, and low velocities that
    fail or warn. A weight is 1 at the limit, and grows slowly with the distance from it.
    """
    warns = findings.ranks == Status.WARN.rank
    tiers = np.select(
        [findings.mask(rule=LOW_VELOCITY), findings.mask(rule=LOSS_OF_SERVICE) & ~warns],
        [3 + warns, 0],
        1 + warns,
    )
    limits = np.abs(findings.codes("limit"))
    excess = np.abs(findings.codes("margin")) / np.where(limits > 0.01, limits, 1)
    return tiers, np.nan_to_num(1 + np.log1p(excess), nan=_WITHOUT_A_NUMBER, posinf=100)
