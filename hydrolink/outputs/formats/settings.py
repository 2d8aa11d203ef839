"""The settings that every format receives."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from hydrolink.core.text import Language


class Settings(NamedTuple):
    """How to present results. ``template`` is a Word file whose styles the document takes."""

    language: Language = "en"
    template: Path | None = None
