"""The Jinja environment of every page."""

from __future__ import annotations

import contextlib
import functools
from importlib import resources, util
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from hydrolink._version import __version__
from hydrolink.core.text import Text
from hydrolink.outputs.content.wording import Wording


class _Compiled(jinja2.FileSystemBytecodeCache):
    """Keeps compiled templates beside Python's own bytecode, if that folder can be written."""

    def load_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        try:
            super().load_bytecode(bucket)
        except Exception:  # A damaged file is replaced.
            bucket.reset()

    def dump_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with contextlib.suppress(OSError):
            super().dump_bytecode(bucket)


@functools.lru_cache(maxsize=2)
def templates(wording: Wording) -> jinja2.Environment:
    """Templates that escape what they print.

    They have ``wording``, ``_("literal {x}", x=…)`` for their own text, and ``inline(name)`` for a
    stylesheet or a script.
    """
    # Jinja notices a changed template, but not a change in how it is compiled.
    version = f"{__version__}-{jinja2.__version__}-{Path(__file__).stat().st_mtime_ns}"
    folder = Path(util.cache_from_source(__file__)).parent
    environment = jinja2.Environment(
        bytecode_cache=_Compiled(str(folder), f"template-{version}-%s.cache"),
        loader=jinja2.PackageLoader("hydrolink.outputs"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        optimized=False,  # A page is rendered once, so compiling takes most of the time.
        trim_blocks=True,
        lstrip_blocks=True,
    )

    def worded(template: str, /, **values: Any) -> str:
        return wording(Text(template, **values))

    environment.globals.update(wording=wording, _=worded, inline=_inline)
    return environment


def _inline(name: str) -> Markup:
    return Markup((resources.files("hydrolink.outputs") / "templates" / name).read_text("utf-8"))
