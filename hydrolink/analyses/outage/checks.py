"""The checks of outages."""

from __future__ import annotations

from typing import Any

import pandas as pd

from hydrolink.analyses.sweeps.checks import check_before, judge_cases
from hydrolink.analyses.sweeps.start import SweepResult
from hydrolink.core.text import Text
from hydrolink.rules.judge import Judge

_RULES = _UNSERVED, _CUSTOMERS = "outage.unserved", "outage.customers"
_NO_CUSTOMERS = Text("no junction has demand")


def check_outages(judge: Judge, sweep_result: SweepResult, time_s: int) -> pd.DataFrame:
    """Check every outage, and return the table with ``status`` and ``note``."""
    check_before(judge, "outage.base_pressure", sweep_result.before, time_s)

    def check(case: Any) -> str:
        affected = case.cut_off_junctions + case.under_pressure_junctions
        for rule, value in ((_UNSERVED, case.unserved_l_s), (_CUSTOMERS, affected)):
            if sweep_result.before.empty:
                judge.missing(rule, case.type, case.link_id, _NO_CUSTOMERS)
            else:
                judge.check(rule, case.type, case.link_id, value, time_s=time_s)
        return ""

    cases = sweep_result.cases
    return judge_cases(judge, cases, lambda case: (case.type, case.link_id), _RULES, check, time_s)
