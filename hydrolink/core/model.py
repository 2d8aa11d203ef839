"""A model as an engine takes it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from hydrolink.core.offloading import Offloadable

MODEL_FILE = "model.inp"


@dataclass(frozen=True)
class Model(Offloadable):
    """An input file and the content of every file that it refers to, so it can run anywhere.

    ``source`` is its name in error messages. ``files`` maps the file names that it uses to their
    content.
    """

    content: bytes = field(repr=False)
    encoding: str = "utf-8"
    source: str = MODEL_FILE
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)

    @property
    def text(self) -> str:
        """The input file, decoded."""
        return self.content.decode(self.encoding)

    def write(self, folder: Path) -> Path:
        """Write the model and its files into a folder, and return the input file's path."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in {**self.files, MODEL_FILE: self.content}.items():
            (folder / name).write_bytes(content)
        return folder / MODEL_FILE
