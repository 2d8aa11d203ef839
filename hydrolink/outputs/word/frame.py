"""What surrounds the text: cover, contents, headers, page numbers and the place to sign."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterator
from typing import Any

from docx.oxml.ns import qn

from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.word import markup
from hydrolink.outputs.word.markup import TAB, field, paragraph, run
from hydrolink.outputs.word.measure import TWIPS
from hydrolink.outputs.word.tables import Column, table_markup
from hydrolink.outputs.word.writer import Writer

TITLE = Text("Hydraulic calculation report")

_OURS = "_hydrolink"
"""Marks the lines that name a study, so that a report used as a template does not pass them on."""

_LOCALES = {"it": "it-IT", "en": "en-GB"}
_AFTER_UPDATE_FIELDS = (
    *("w:hdrShapeDefaults", "w:footnotePr", "w:endnotePr", "w:compat", "w:docVars", "w:rsids"),
    *("m:mathPr", "w:attachedSchema", "w:themeFontLang", "w:clrSchemeMapping", "w:shapeDefaults"),
    *("w:decimalSymbol", "w:listSeparator"),
)


def add_frame(out: Writer, result: StudyResult) -> None:
    """Finish a document whose text is written."""
    front = markup.elements("".join([*_cover(out, result), *_contents(out)]))
    out.document.element.body[:0] = front
    _header_and_footer(out, result)
    _properties(out, result)


def signature(out: Writer, result: StudyResult) -> None:
    """Room for the date, and the author's stamp and signature."""
    columns = [
        Column(out.wording(Text("Place and date")), [""]),
        Column(out.wording(Text("Author")), [result.title_block.get("author", "")]),
        Column(out.wording(Text("Stamp and signature")), [""]),
    ]
    out.append(paragraph(out.styles["Body Text"], "", markup.KEEP_NEXT))
    out.append(_boxes(out, columns, 70) + paragraph(out.styles["Table Note"], ""))
    out.pages.add(130)


def _cover(out: Writer, result: StudyResult) -> Iterator[str]:
    given, styles = result.title_block, out.styles

    def box(name: Text, key: str = "") -> Column:
        return Column(out.wording(name), [given.get(key, "")])

    yield paragraph(styles["Cover Space"], "")
    for line in filter(None, (given.get("client"), given.get("project"))):
        yield paragraph(styles["Cover Text"], run(line))
    yield paragraph(styles["Title"], run(out.wording(TITLE)))
    yield paragraph(styles["Subtitle"], run(result.title))
    yield paragraph(styles["Cover Space"], "")
    parties = [box(Text("Client"), "client"), box(Text("Author"), "author")]
    yield _boxes(out, [*parties, box(Text("Stamp and signature"))], 80)
    yield paragraph(styles["Table Note"], "")
    issue = [box(Text("Revision"), "revision"), box(Text("Date"), "date")]
    hands = [box(Text("Prepared by")), box(Text("Checked by")), box(Text("Approved by"))]
    yield _boxes(out, issue + hands, 30)


def _boxes(out: Writer, columns: list[Column], height: int) -> str:
    widths = [out.pages.width / len(columns)] * len(columns)
    return table_markup(columns, widths, out.styles, "Title Block", height)


def _contents(out: Writer) -> Iterator[str]:
    """LibreOffice freezes the page numbers inside a TOC field, so only Word is shown that field.

    In LibreOffice the entries' own page references then stay live, and are right on opening.
    """
    yield paragraph(out.styles["TOC Heading"], run(out.wording(Text("Contents"))), markup.NEW_PAGE)
    before = 1 + math.ceil((30 + 13.5 * len(out.entries)) / out.pages.height)
    for entry in out.entries:
        page = field(rf"PAGEREF {entry.bookmark} \h", before + entry.page)
        line = run(entry.number) + TAB + run(entry.title) + TAB + page
        line = f'<w:hyperlink w:anchor="{entry.bookmark}">{line}</w:hyperlink>'
        if entry is out.entries[0]:
            line = _for_word(markup.field_start(r'TOC \o "1-3" \h \z \u')) + line
        if entry is out.entries[-1]:
            line += _for_word(markup.FIELD_END)
        stop = f'<w:tab w:val="left" w:pos="{(400, 960, 1680)[entry.level - 1]}"/>'
        tabs = f"<w:tabs>{stop}{_right_tab(out, 'dot')}</w:tabs>"
        yield paragraph(out.styles[f"toc {entry.level}"], line, tabs)


def _for_word(content: str) -> str:
    return (
        "<mc:AlternateContent "
        'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006"'
        ' xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml">'
        f'<mc:Choice Requires="w15">{content}</mc:Choice><mc:Fallback/></mc:AlternateContent>'
    )


def _right_tab(out: Writer, leader: str = "none") -> str:
    return f'<w:tab w:val="right" w:leader="{leader}" w:pos="{out.pages.width * TWIPS:.0f}"/>'


def _header_and_footer(out: Writer, result: StudyResult) -> None:
    """Write the header and footer. A template's own are kept, with page numbers added."""
    section, given = out.document.sections[-1], result.title_block
    pairs = [(section.header, section.footer)]
    if out.document.settings.odd_and_even_pages_header_footer:
        pairs.append((section.even_page_header, section.even_page_footer))
    revision = given.get("revision") and f"{out.wording(Text('Revision'))} {given['revision']}"
    issue = " – ".join(filter(None, (revision, given.get("date"))))
    count = (
        field("PAGE", 1) + run(f" {out.wording(Text('of'))} ") + field("NUMPAGES", out.pages.number)
    )
    for header, footer in ((top._element, bottom._element) for top, bottom in pairs):
        for part in (header, footer):
            for stale in part.xpath(f'w:p[w:bookmarkStart[starts-with(@w:name, "{_OURS}")]]'):
                part.remove(stale)
        if _is_blank(header) and _is_blank(footer):
            section.different_first_page_header_footer = True
        codes = "//w:instrText/text() | //w:fldSimple/@w:instr"
        numbered = "PAGE" in " ".join(header.xpath(codes) + footer.xpath(codes)).upper().split()
        if _is_blank(header):
            _line(out, header, "header", _short(result.title), run(out.wording(TITLE)))
        if not numbered or not len(footer):
            _line(
                out, footer, "footer", _short(issue), run(f"{out.wording(Text('Page'))} ") + count
            )


def _short(text: str, maximum: int = 70) -> str:
    return text if len(text) <= maximum else f"{text[:maximum].rsplit(' ', 1)[0]}…"


def _is_blank(part: Any) -> bool:
    return not part.xpath(".//w:t | .//w:drawing | .//w:pict | .//w:tbl | .//w:instrText")


def _line(out: Writer, part: Any, style: str, left: str, right: str) -> None:
    if _is_blank(part):
        del part[:]
    own = out.document.styles.element.get_by_id(out.styles[style]).xpath(".//w:tab/@w:pos")
    others = (markup.escaped(at) for at in own if at != f"{out.pages.width * TWIPS:.0f}")
    cleared = "".join(f'<w:tab w:val="clear" w:pos="{at}"/>' for at in others)
    tabs = f"<w:tabs>{cleared}{_right_tab(out)}</w:tabs>"
    _, line = out.bookmarked(_OURS, run(left) + TAB + right)
    part.extend(markup.elements(paragraph(out.styles[style], line, tabs)))


def _properties(out: Writer, result: StudyResult) -> None:
    document, locale = out.document, _LOCALES[out.wording.language]
    about = document.core_properties
    about.title, about.subject = markup.plain(result.title)[:255], out.wording(TITLE)
    about.author = about.last_modified_by = markup.plain(result.title_block.get("author", ""))[:255]
    about.comments, about.language = "", locale
    about.created = about.modified = datetime.datetime.now(datetime.UTC)
    for language in document.styles.element.xpath("//w:lang"):
        language.set(qn("w:val"), locale)
    settings = document.settings.element
    for old in settings.xpath("w:updateFields"):
        settings.remove(old)
    (update,) = markup.elements('<w:updateFields w:val="true"/>')
    settings.insert_element_before(update, *_AFTER_UPDATE_FIELDS)
