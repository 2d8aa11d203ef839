"""WordprocessingML as strings, which is many times quicker than building it element by element."""

from __future__ import annotations

import re
from typing import Any
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

_UNWRITABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def plain(text: str) -> str:
    """Text on one line, with a replacement mark for each character that XML cannot hold.

    >>> plain("a\\x00b\\nc")
    'a�b c'
    """
    return _UNWRITABLE.sub("\N{REPLACEMENT CHARACTER}", re.sub(r"[\t-\r]+", " ", text))


def escaped(text: str) -> str:
    """Text escaped for an XML element or attribute."""
    return escape(plain(text), {'"': "&quot;"})


def run(text: str, properties: str = "") -> str:
    """A run of text."""
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{escaped(text)}</w:t></w:r>'


TAB = "<w:r><w:tab/></w:r>"
FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'
KEEP_NEXT = "<w:keepNext/>"
NEW_PAGE = "<w:pageBreakBefore/>"


def field_start(instruction: str) -> str:
    """A field, as far as the start of its result."""
    return (
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
        '<w:r><w:fldChar w:fldCharType="separate"/></w:r>'
    )


def field(instruction: str, result: object) -> str:
    """A field, with the result to show until it is updated."""
    return field_start(instruction) + run(str(result)) + FIELD_END


def bookmark(number: int, name: str, content: str) -> str:
    """Content that a field can refer to."""
    start = f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>'
    return f'{start}{content}<w:bookmarkEnd w:id="{number}"/>'


def paragraph(style: str, content: str, properties: str = "") -> str:
    """A paragraph in the style with an ID."""
    return f'<w:p><w:pPr><w:pStyle w:val="{escaped(style)}"/>{properties}</w:pPr>{content}</w:p>'


def elements(markup: str) -> list[Any]:
    """Markup as python-docx's elements."""
    return list(parse_xml(f"<w:body {nsdecls('w', 'm')}>{markup}</w:body>"))
