"""The state of the tanks once their controls have started every pump that refills them."""

from __future__ import annotations

from hydrolink.analyses.sweeps.reserve import Tanks, solve_tanks
from hydrolink.analyses.sweeps.start import Start
from hydrolink.core.model import Model
from hydrolink.core.tasks import Failure, Task
from hydrolink.water.model.editor import Editor

_MARGIN_M = 0.01


def low_tanks(start: Start, steady: Model) -> Tanks | None:
    """The tanks with no fire, once those with controls are low enough for all of these to act."""
    inventory = start.base.inventory
    editor, nodes = Editor(steady, inventory), inventory.nodes
    rows = (row.tokens for row in start.scenario_file.rows("CONTROLS"))
    controls = [words for words in rows if len(words) == 8 and words[3].upper() == "IF"]
    is_tank, metres = nodes["type"] == "tank", inventory.units.length_m
    storage = (*editor.file.rows("RESERVOIRS"), *editor.file.rows("TANKS"))
    words_of = {row.tokens[0]: row.tokens for row in storage}
    for name, bottom in zip(nodes["id"][is_tank], nodes["level_low_m"][is_tank], strict=True):
        own = [words for words in controls if words[5] == name]
        levels = [float(words[7]) * metres for words in own if words[6].upper() == "BELOW"]
        if levels := [level for level in levels if level >= bottom]:
            now = float(words_of[name][2]) * metres
            editor.set_level(name, min(now, max(min(levels) - _MARGIN_M, bottom)))
            editor.file.append("CONTROLS", own)
    task = Task(start.name, solve_tanks, (editor.finish(), start.base.engine))
    (found,) = start.job.runner.run([task])
    return None if isinstance(found, Failure) else found
