"""The document's styles. A template's own are used where it has them, and the rest are added."""

from __future__ import annotations

from typing import Any, NamedTuple

from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.numbering import NumberingPart

from hydrolink.outputs.content.labels import COLOURS
from hydrolink.outputs.word.markup import KEEP_NEXT, elements, escaped

TYPEFACE = "Arial"
"""LibreOffice has a font with the same widths, so tables fit on every system."""

BODY_SIZE, TABLE_SIZE = 10, 8.5
CELL_MARGIN = 4
HEADINGS = ("heading 1", "heading 2", "heading 3")

_INK, _MUTED, _RULE, _TINT = "1F3A56", "55616E", "B8C2CC", "E6ECF2"


class Style(NamedTuple):
    """A style's properties, and the names that it has in Italian templates."""

    paragraph: str = ""
    text: str = ""
    italian: tuple[str, ...] = ()
    kind: str = "paragraph"
    table: str = ""


def _spacing(before: float, after: float, lines: float = 1) -> str:
    twips = f'w:before="{before * 20:.0f}" w:after="{after * 20:.0f}" w:line="{lines * 240:.0f}"'
    return f'<w:spacing {twips} w:lineRule="auto"/>'


def _font(size: float, colour: str = "", bold: bool = False) -> str:
    tinted = f'<w:color w:val="{colour}"/>' if colour else ""
    return f'{"<w:b/>" * bold}{tinted}<w:sz w:val="{2 * size:.0f}"/>'


def _lines(*sides: str, colour: str = _RULE, eighths: int = 4, gap: int = 0) -> str:
    line = f'w:val="single" w:sz="{eighths}" w:space="{gap}" w:color="{colour}"'
    return "".join(f"<w:{side} {line}/>" for side in sides)


def _aligned(side: str) -> str:
    return f'<w:ind w:left="0" w:firstLine="0"/><w:jc w:val="{side}"/>'


def _heading(level: int, size: float, before: float) -> Style:
    layout = f"{KEEP_NEXT}<w:keepLines/>{_spacing(before, 6)}"
    return Style(layout, _font(size, _INK, bold=True), (f"titolo {level}",))


def _entry(level: int, before: float, indent: int, hanging: int) -> Style:
    layout = f'{_spacing(before, 0)}<w:ind w:left="{indent + hanging}" w:hanging="{hanging}"/>'
    return Style(layout, _font(10, bold=level == 1), (f"sommario {level}", f"indice {level}"))


def _cell(side: str, bold: bool = False) -> Style:
    return Style(_spacing(2, 2) + _aligned(side), _font(TABLE_SIZE, bold=bold))


def _table(*sides: str) -> Style:
    margins = "".join(f'<w:{s} w:w="{CELL_MARGIN * 20}" w:type="dxa"/>' for s in ("left", "right"))
    return Style(
        kind="table",
        table=f"<w:tblPr><w:tblBorders>{_lines(*sides)}</w:tblBorders>"
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>"
        '<w:tblStylePr w:type="firstRow"><w:tcPr>'
        f'<w:shd w:val="clear" w:color="auto" w:fill="{_TINT}"/></w:tcPr></w:tblStylePr>',
    )


_CENTRED = _aligned("center")
_UNDERLINED = f"<w:pBdr>{_lines('bottom', colour=_INK, eighths=12, gap=14)}</w:pBdr>"

STYLES = {
    "Body Text": Style(
        _spacing(9, 4, 1.15) + '<w:jc w:val="both"/>', italian=("corpo testo", "corpo del testo")
    ),
    "heading 1": _heading(1, 14, 22),
    "heading 2": _heading(2, 12, 16),
    "heading 3": _heading(3, 10.5, 14),
    "Title": Style(
        _UNDERLINED + _spacing(12, 18) + _CENTRED, _font(28, _INK, bold=True), ("titolo",)
    ),
    "Subtitle": Style(_spacing(0, 12) + _CENTRED, _font(18, _INK), ("sottotitolo",)),
    "Cover Text": Style(_spacing(0, 8) + _CENTRED, _font(14, _MUTED)),
    "Cover Space": Style(_spacing(0, 100)),
    "TOC Heading": Style(_spacing(0, 8), _font(14, _INK, bold=True), ("titolo sommario",)),
    "toc 1": _entry(1, 5, 0, 400),
    "toc 2": _entry(2, 0, 400, 560),
    "toc 3": _entry(3, 0, 960, 720),
    "caption": Style(
        "<w:keepLines/>" + _spacing(10, 4), _font(9, _INK, bold=True), ("didascalia",)
    ),
    "List Bullet": Style(_spacing(0, 4, 1.15), italian=("punto elenco",)),
    "header": Style(
        f"<w:pBdr>{_lines('bottom', gap=4)}</w:pBdr>", _font(9, _MUTED), ("intestazione",)
    ),
    "footer": Style(text=_font(9, _MUTED), italian=("piè di pagina",)),
    "Step": Style(_spacing(8, 0)),
    "Equation": Style(_spacing(3, 3) + _CENTRED),
    "Figure": Style(KEEP_NEXT + _spacing(10, 0) + _CENTRED),
    "Table Text": _cell("left"),
    "Table Number": _cell("right"),
    "Table Note": Style(_spacing(4, 6), _font(TABLE_SIZE, _MUTED)),
    "Report Table": _table("top", "bottom", "insideH"),
    "Title Block": _table("top", "left", "bottom", "right", "insideH", "insideV"),
    "Strong": Style(text="<w:b/>", italian=("enfasi (grassetto)",), kind="character"),
    "Source": Style(text=f'<w:color w:val="{_MUTED}"/>', kind="character"),
    **{
        f"Outcome {status}": Style(text=f'<w:b/><w:color w:val="{colour[1:]}"/>', kind="character")
        for status, colour in COLOURS.items()
    },
}


def provide_styles(document: Document) -> dict[str, str]:
    """The ID of each of ``STYLES`` in a document, with headings numbered and lists bulleted."""
    sheet = document.styles.element
    found = {name: _find(sheet, name) for name in STYLES}
    styles = {name: _add(sheet, name) if each is None else each for name, each in found.items()}
    for level, name in enumerate(HEADINGS):
        layout = styles[name].get_or_add_pPr()
        if layout.find(qn("w:outlineLvl")) is None:
            (outline,) = elements(f'<w:outlineLvl w:val="{level}"/>')
            layout.insert_element_before(outline, "w:divId", "w:cnfStyle", "w:rPr", "w:pPrChange")
    counters = [("decimal", "%1", 567), ("decimal", "%1.%2", 680), ("decimal", "%1.%2.%3", 794)]
    _number(document, [styles[name] for name in HEADINGS], counters)
    _number(document, [styles["List Bullet"]], [("bullet", "–", 340)])
    return {name: style.styleId for name, style in styles.items()}


def _find(sheet: Any, name: str) -> Any:
    """Word keeps English names in the file whatever its language; other programs may not."""
    own = {
        (style.name_val or "").casefold(): style
        for style in sheet.style_lst
        if style.styleId and style.get(qn("w:type"), "paragraph") == STYLES[name].kind
    }
    return next(
        (own[each] for each in (name.casefold(), *STYLES[name].italian) if each in own), None
    )


def _add(sheet: Any, name: str) -> Any:
    style = STYLES[name]
    taken = {(each.styleId or "").casefold() for each in sheet.style_lst}
    names = {(each.name_val or "").casefold() for each in sheet.style_lst}
    while (key := name.title().replace(" ", "")).casefold() in taken or name.casefold() in names:
        name += " 2"
    default = sheet.xpath(f'w:style[@w:type="{style.kind}"][@w:default="1"]/@w:styleId')
    based = "".join(f'<w:basedOn w:val="{escaped(each)}"/>' for each in default[-1:])
    following = based.replace("basedOn", "next") if name in HEADINGS else ""
    layout = f"<w:pPr>{style.paragraph}</w:pPr>" if style.paragraph else ""
    (element,) = elements(
        f'<w:style w:type="{style.kind}" w:styleId="{key}"><w:name w:val="{name}"/>{based}'
        f"{following}<w:qFormat/>{layout}<w:rPr>{style.text}</w:rPr>{style.table}</w:style>"
    )
    sheet.append(element)
    return element


def _number(document: Document, styles: list[Any], levels: list[tuple[str, str, int]]) -> None:
    """Tie styles to the levels of a new list, unless the template numbers them all itself."""
    if all(style.xpath('w:pPr/w:numPr/w:numId[@w:val!="0"]') for style in styles):
        return
    lists = _lists(document)
    key = 1 + max(map(int, lists.xpath("w:abstractNum/@w:abstractNumId")), default=0)
    body = "".join(
        f'<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="{form}"/>'
        f'<w:pStyle w:val="{escaped(style.styleId)}"/><w:lvlText w:val="{text}"/>'
        f'<w:pPr><w:ind w:left="{indent}" w:hanging="{indent}"/></w:pPr></w:lvl>'
        for level, (style, (form, text, indent)) in enumerate(zip(styles, levels, strict=True))
    )
    (scheme,) = elements(f'<w:abstractNum w:abstractNumId="{key}">{body}</w:abstractNum>')
    number = lists.add_num(key).numId
    lists.insert_element_before(scheme, "w:num")
    for level, style in enumerate(styles):
        tie = style.get_or_add_pPr().get_or_add_numPr()
        tie.get_or_add_ilvl().val, tie.get_or_add_numId().val = level, number
    # Word's own "TOC Heading" is based on "heading 1", and must not be counted with it.
    tied = [style.styleId for style in styles]
    for derived in document.styles.element.xpath("w:style[not(w:pPr/w:numPr)]"):
        if derived.basedOn_val in tied:
            derived.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = 0


def _lists(document: Document) -> Any:
    """python-docx cannot make the numbering part that a bare template lacks."""
    part = document.part
    if all(each.reltype != RELATIONSHIP_TYPE.NUMBERING for each in part.rels.values()):
        empty = parse_xml(f"<w:numbering {nsdecls('w')}/>")
        name = PackURI("/word/numbering.xml")
        made = NumberingPart(name, CONTENT_TYPE.WML_NUMBERING, empty, part.package)
        part.relate_to(made, RELATIONSHIP_TYPE.NUMBERING)
    return part.numbering_part.element
