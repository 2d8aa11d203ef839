"""The rows of an EPANET file in which controls and rules act on links."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from hydrolink.engines.inp import InpFile, Row


class Command(NamedTuple):
    """A row that tells a link to be OPEN or CLOSED, or gives it a setting."""

    row: Row
    link: str
    word: str
    in_rule: bool

    @property
    def setting(self) -> float | None:
        """Its number, if it has one."""
        try:
            return float(self.word)
        except ValueError:
            return None

    def closes(self, is_pump: bool) -> bool:
        """Whether it closes the link. A speed of zero stops a pump."""
        return self.word.upper().startswith("CLOSED") or (is_pump and self.setting == 0)

    def replace(self, file: InpFile, state: str | float) -> None:
        """Rewrite it with another status or setting."""
        words = self.row.tokens
        if self.in_rule:
            what = "STATUS" if isinstance(state, str) else "SETTING"
            file.replace(self.row, [*words[:3], what, "IS", state])
        else:
            file.replace(self.row, [*words[:2], state, *words[3:]])

    def cancel(self, file: InpFile) -> None:
        """Remove its effect. A rule must keep its row, so it gets ACTIVE, which changes no link."""
        if self.in_rule:
            self.replace(file, "ACTIVE")
        else:
            file.replace(self.row, [])


def commands(file: InpFile) -> Iterator[Command]:
    """Every simple control, and every action of a rule."""
    for row in file.rows("CONTROLS"):
        if len(row.tokens) > 3:
            yield Command(row, row.tokens[1], row.tokens[2], False)
    for row in file.rule_actions("RULES"):
        if len(row.tokens) > 5:
            yield Command(row, row.tokens[2], row.tokens[5], True)


def opened_links(file: InpFile) -> set[str]:
    """The links that a control, a rule or a speed pattern may open."""
    pumps = {row.tokens[0]: row.tokens[3::2] for row in file.rows("PUMPS")}
    opened = {name for name, keys in pumps.items() if any(k[:4].upper() == "PATT" for k in keys)}
    return opened | {
        each.link
        for each in commands(file)
        if not each.closes(each.link in pumps) and each.word.upper() != "ACTIVE"
    }
