"""The errors that a user is meant to see."""

from __future__ import annotations

import contextlib
import difflib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hydrolink.core.text import Text

MAX_ERRORS = 40
"""How many errors of one file are listed."""


class Place(NamedTuple):
    """A position in a user's file."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}, line {self.line}"


class HydrolinkError(Exception):
    """An error that is reported as a message and an exit code, never as a traceback."""

    exit_code = 3


class InputError(HydrolinkError):
    """Bad input: where it is, what is wrong, and how to fix it."""

    exit_code = 2
    cause: str
    hint: str
    place: Place | None

    def __init__(
        self, cause: str, hint: str = "", place: Place | None = None, *, mend: str = ""
    ) -> None:
        hint = hint or mend
        super().__init__(cause, hint, place)
        self.cause = cause
        self.hint = hint
        self.place = place

    @property
    def mend(self) -> str:
        """Another name for ``hint``."""
        return self.hint

    def __str__(self) -> str:
        text = f"{self.cause.rstrip('.')}. {self.hint}" if self.hint else self.cause
        return f"{self.place}: {text}" if self.place else text

    @classmethod
    def of_all(cls, errors: list[InputError], maximum: int = 8) -> InputError:
        """One error that reports several, a line each."""
        first, *others = errors
        if not others:
            return first
        lines = [first.hint, *map(str, others[: maximum - 1])]
        if len(errors) > maximum:
            lines.append(f"… and {len(errors) - maximum} more.")
        return cls(first.cause, "\n".join(lines), first.place)


class EngineError(HydrolinkError):
    """An engine could not be loaded, crashed or ran out of time."""


@contextlib.contextmanager
def collected(errors: list[InputError]) -> Iterator[None]:
    """Add an ``InputError`` of the block to a list, and go on."""
    try:
        yield
    except InputError as error:
        errors.append(error)


def raise_all(errors: list[InputError]) -> None:
    """Raise the errors as one, if there are any."""
    if errors:
        raise InputError.of_all(errors, MAX_ERRORS)


def suggest(word: str, choices: Iterable[str]) -> str:
    """A hint for a name that is not among the choices.

    >>> suggest("diametre_mm", ["diameter_mm", "length_m"])
    "Did you mean 'diameter_mm'?"
    >>> suggest("x", ["new", "used"])
    'Choose from: new, used.'
    """
    known = {choice.casefold(): choice for choice in choices}
    wanted = word.casefold()
    with_unit = [name for name in known if name.startswith(f"{wanted}_")]
    if close := with_unit or difflib.get_close_matches(wanted, known, n=1, cutoff=0.7):
        return f"Did you mean {known[close[0]]!r}?"
    return f"Choose from: {listing(known.values(), 20)}." if known else "None is defined."


def listing(names: Iterable[str], maximum: int = 8) -> str:
    """Names separated by commas, shortened if there are many.

    >>> listing("abcd", maximum=2)
    'a, b and 2 more'
    >>> from hydrolink.core.text import translate
    >>> translate(listing("abcd", maximum=2), "it")
    'a, b e altri 2'
    """
    every = list(names)
    shown = ", ".join(every[:maximum])
    if len(every) <= maximum:
        return shown
    return Text("{shown} and {others} more", shown=shown, others=len(every) - maximum)
