"""Proofreading a user's EPANET model as a whole."""

from __future__ import annotations

from typing import NamedTuple

from hydrolink.core.errors import InputError
from hydrolink.core.text import Text
from hydrolink.engines.epanet.proofreading import elements, operation, options, overrides
from hydrolink.engines.epanet.proofreading.islands import remove_idle_islands
from hydrolink.engines.epanet.proofreading.lines import fit_lines, misread_numbers
from hydrolink.engines.epanet.proofreading.sections import SECTIONS, Sections
from hydrolink.engines.foreign_sections import skip_sections
from hydrolink.engines.inp import InpFile


class Proof(NamedTuple):
    """The notes on a model, and the junctions that were left out of it."""

    notes: list[Text]
    idle_junctions: list[str]


def proofread(file: InpFile) -> Proof:
    """Change a file so that EPANET reads it as it was meant. Its lines keep their numbers."""
    notes = skip_sections(file, file.sections - set(SECTIONS), SECTIONS, "EPANET")
    sections = Sections(file)
    checks = misread_numbers, elements.faults, operation.faults, options.faults
    if errors := [error for check in checks for error in check(sections)]:
        raise InputError.of_all(sorted(errors, key=lambda error: error.place or ()))
    elements.give_tanks_a_diameter(sections)
    options.correct(sections)
    parts = elements, operation, options, overrides
    notes += [note for part in parts for note in part.notes(sections)]
    overrides.correct(sections)
    if idle := remove_idle_islands(sections):
        notes.append(sections.note(idle[0], _IDLE, [row.tokens[0] for row in idle]))
    fit_lines(file)
    return Proof(notes, [row.tokens[0] for row in idle])


_IDLE = Text("these junctions have no demand and are joined to no source, so they are left out")
