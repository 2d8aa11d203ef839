"""Which Western code page a text was saved in: Excel offers those of Windows, DOS and the Mac."""

from __future__ import annotations

import itertools
import re

_CODE_PAGES = "cp1252", "cp850", "macintosh"
"""In the order of preference, where the text does not tell them apart."""

_MAX_PLACES = 2000

# Characters where Italian, French and German put them, each with its weight.
_NATURAL = {
    re.compile(r"(?<=[b-df-np-zB-DF-NP-Z])[àèéìòùÀÈÉÌÒÙ](?!\w)|(?<=io)è|(?<=\W)[èÈ](?= )"): 2,
    re.compile(r"(?<=[A-Za-z])[äöüßéèêôâçšž](?=[a-z])"): 2,
    re.compile(r"(?<=[\dnN])°|°(?=C)|(?<=m)[²³]|Ø(?= ?\d)|(?<!\w)€|(?<=\d)€"): 2,
    re.compile(r"(?<=\w)’|(?<!\w)“(?=\w)|(?<=\w)”(?!\w)|(?<= )[–—](?= )"): 2,
    re.compile(r"…"): 1,
}


def western_code_page(content: bytes) -> str:
    """The code page in which the most characters appear in a natural position.

    >>> [western_code_page("Città, 20 m³".encode(each)) for each in ("cp1252", "cp850")]
    ['cp1252', 'cp850']
    """
    places = itertools.islice(re.finditer(rb"[\x80-\xff]+", content), _MAX_PLACES)
    sample = b"\n".join(content[max(each.start() - 2, 0) : each.end() + 1] for each in places)

    def sense(code_page: str) -> int:
        text = sample.decode(code_page, "replace")
        return sum(weight * len(form.findall(text)) for form, weight in _NATURAL.items())

    return max(_CODE_PAGES, key=sense)
