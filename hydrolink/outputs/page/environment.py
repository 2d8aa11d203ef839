"""The Jinja environment of every page."""

from __future__ import annotations

import functools
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

from hydrolink.core.text import Text
from hydrolink.outputs.content.wording import Wording


@functools.lru_cache(maxsize=2)
def templates(wording: Wording) -> jinja2.Environment:
    """Templates that escape what they print.

    They have ``wording``, ``_("literal {x}", x=…)`` for their own text, and ``inline(name)`` for a
    stylesheet or a script.
    """
    environment = jinja2.Environment(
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
