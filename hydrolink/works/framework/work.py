"""A work, and its design: once, or once for each scenario if it reads simulated results."""

from __future__ import annotations

from collections.abc import Iterable

from hydrolink.core.errors import InputError
from hydrolink.core.findings import NO_SCENARIO, Status
from hydrolink.core.results import ScenarioResult
from hydrolink.readers.validation import MAX_ERRORS
from hydrolink.works.framework.keys import WorkKeys
from hydrolink.works.framework.sheet import Context, Sheet, Unavailable


class Work(WorkKeys):
    """A structure to design or verify."""

    def design(self, sheet: Sheet) -> None:
        """Write the calculation and the findings on the sheet."""
        raise NotImplementedError


def design_all(works: Iterable[Work], context: Context) -> None:
    """Design each work in turn, and report together the inputs that any of them refuses."""
    errors = []
    for work in works:
        try:
            design(work, context)
        except InputError as error:
            errors.append(error)
            # An empty calculation keeps later references to this work from raising more errors.
            context.result.calculations.append(Sheet(work, context, None).finished())
    if errors:
        raise InputError.of_all(errors, MAX_ERRORS)


def design(work: Work, context: Context) -> None:
    """Add a work's calculations and findings to the study's result."""
    result = context.result
    chosen = [
        scenario
        for scenario in result.scenarios.values()
        if work.scenarios is None or scenario.name in work.scenarios
    ]
    for scenario in chosen or (None,):
        sheet = _fill_sheet(work, context, scenario)
        result.calculations.append(sheet.finished())
        # Findings made before the sheet read a simulated result belong to its scenario too.
        result.records += [f._replace(scenario=sheet.scenario) for f in sheet.judge.findings]
        if sheet.scenario == NO_SCENARIO:
            break


def _fill_sheet(work: Work, context: Context, scenario: ScenarioResult | None) -> Sheet:
    sheet = Sheet(work, context, scenario)
    try:
        work.design(sheet)
    except Unavailable as missing:
        status = Status.INCONCLUSIVE if sheet.judge.inconclusive_reason else Status.NOT_EVALUATED
        sheet.state("work.inputs", status, missing.args[0])
        sheet.notes.append(missing.args[0])
        sheet.steps.clear()
    except (ValueError, ArithmeticError) as error:
        # Formulas refuse values outside their range in this way.
        reason = error if isinstance(error, ValueError) else "a value is far too small or too large"
        cause = f"{work.id} cannot be calculated: {reason}"
        raise work.error(cause, "Check its values and their units.") from error
    return sheet
