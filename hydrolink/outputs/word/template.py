"""The empty document to write in: the user's template without its text, or plain A4."""

from __future__ import annotations

import copy
import io
import zipfile
from pathlib import Path

import docx
from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE as RELATED
from docx.oxml.ns import qn
from docx.shared import Cm, Pt

from hydrolink.core.errors import InputError, Place
from hydrolink.outputs.word.styles import BODY_SIZE, TYPEFACE, provide_styles
from hydrolink.readers.files import MEGABYTE, read_bytes

MAX_MEGABYTES = 50

_A4 = {"page_width": 21, "page_height": 29.7, "left_margin": 2, "right_margin": 2}
_A4 |= {"top_margin": 2.5, "bottom_margin": 2.2, "header_distance": 1.25, "footer_distance": 1.1}
_MIN_WIDTH = Cm(10)
_BODY_RELATIONS = (
    RELATED.IMAGE,
    RELATED.HYPERLINK,
    RELATED.CHART,
    RELATED.OLE_OBJECT,
    RELATED.PACKAGE,
)
_SAVE_AGAIN = "Open it in Word or LibreOffice, and save it as .docx or .dotx with no password."


def blank_document(template: Path | None) -> tuple[Document, dict[str, str]]:
    """A document with no text, and the ID of each style in it."""
    if template is None:
        document = _plain()
        return document, provide_styles(document)
    content, place = read_bytes(template, MAX_MEGABYTES), Place(str(template))
    try:
        document = docx.Document(_as_document(content, place))
        _empty(document)
        styles, width = provide_styles(document), text_area(document)[0]
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, lxml and python-docx each have their own.
        cause = "the template is not a Word document, or is damaged"
        raise InputError(cause, _SAVE_AGAIN, place) from error
    if width < _MIN_WIDTH.pt:
        cause = f"the template's page leaves less than {_MIN_WIDTH.cm:.0f} cm for the text"
        raise InputError(cause, "Use a larger page, or smaller margins.", place)
    return document, styles


def text_area(document: Document) -> tuple[float, float]:
    """The width and height inside the margins, in points."""
    page = {key: abs(getattr(document.sections[-1], key)) / Pt(1) for key in _A4}
    return (
        page["page_width"] - page["left_margin"] - page["right_margin"],
        page["page_height"] - page["top_margin"] - page["bottom_margin"],
    )


def _as_document(content: bytes, place: Place) -> io.BytesIO:
    """A .dotx differs from a .docx only in its declared type, which python-docx refuses."""
    copied = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(copied, "w") as target:
        if sum(each.file_size for each in source.infolist()) > 4 * MAX_MEGABYTES * MEGABYTE:
            cause = f"the template unpacks to over {4 * MAX_MEGABYTES} MB"
            raise InputError(cause, "Remove its text and large pictures.", place)
        types = source.read("[Content_Types].xml")
        if b"macroEnabled" in types and b"wordprocessingml.document.main" not in types:
            raise InputError("the template is a macro-enabled file", _SAVE_AGAIN, place)
        types = types.replace(b".template.main+xml", b".document.main+xml")
        for name in dict.fromkeys(source.namelist()):
            target.writestr(name, types if name == "[Content_Types].xml" else source.read(name))
    return copied


def _empty(document: Document) -> None:
    """Keep the last section's page, with the headers and footers that it inherits."""
    body = document.element.body
    last = body.get_or_add_sectPr()
    for kind in ("header", "footer"):
        for reference in reversed(body.xpath(f"w:p/w:pPr/w:sectPr/w:{kind}Reference")):
            if getattr(last, f"get_{kind}Reference")(reference.type_) is None:
                last.insert(0, copy.deepcopy(reference))
    body.clear_content()
    for unwanted in last.xpath("w:cols | w:pgNumType[@w:start]"):
        last.remove(unwanted)
    used = document.element.xpath("//@r:id")
    for key, link in list(document.part.rels.items()):
        if link.reltype in (*_BODY_RELATIONS, RELATED.COMMENTS) and key not in used:
            del document.part.rels[key]
    for key, link in list(document.part.package.rels.items()):
        if link.reltype == RELATED.THUMBNAIL:
            del document.part.package.rels[key]
    for key, size in _A4.items():
        if getattr(document.sections[-1], key) is None:
            setattr(document.sections[-1], key, Cm(size))


def _plain() -> Document:
    """The default document of python-docx, with an A4 page and without its styles."""
    document = docx.Document()
    _empty(document)
    for key, size in _A4.items():
        setattr(document.sections[-1], key, Cm(size))
    sheet = document.styles.element
    for style in sheet.xpath('w:style[not(@w:default="1")]'):
        sheet.remove(style)
    del document.part.numbering_part.element[:]
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = TYPEFACE, Pt(BODY_SIZE)
    layout = normal.paragraph_format
    layout.space_after, layout.line_spacing, layout.widow_control = 0, 1, True
    for mode in document.settings.element.xpath('//*[@w:name="compatibilityMode"]'):
        mode.set(qn("w:val"), "15")
    return document
