"""Every test of one run."""

from __future__ import annotations

from hydrolink.core.audit import AuditEntry
from hydrolink.sewer.audit.balance import audit_balance
from hydrolink.sewer.audit.changes import audit_changes
from hydrolink.sewer.audit.coverage import audit_coverage
from hydrolink.sewer.audit.loads import audit_loads
from hydrolink.sewer.audit.physics import audit_physics
from hydrolink.sewer.audit.run import Run
from hydrolink.sewer.audit.sources import audit_rain


def audit_run(run: Run) -> list[AuditEntry]:
    """One entry for each test that applies and is met, and one for each breach."""
    entries = audit_balance(run)
    if run.solution.facts["routed"] and run.links:
        entries += audit_loads(run) + audit_changes(run) + audit_coverage(run)
        entries += audit_rain(run) + audit_physics(run)
    return entries
