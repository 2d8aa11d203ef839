"""The text of a document: headings, paragraphs, equations, and captioned tables and figures."""

from __future__ import annotations

import io
import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from docx.oxml.ns import qn
from docx.shared import Pt

from hydrolink.core.calculation import Step
from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.outputs.content.inputs import step_origin, step_value
from hydrolink.outputs.content.typeset import Box, symbol_box, typeset
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.figures.catalogue import StudyFigure
from hydrolink.outputs.word import equations, markup, tables
from hydrolink.outputs.word.markup import KEEP_NEXT, run
from hydrolink.outputs.word.measure import Pages, text_height
from hydrolink.outputs.word.styles import BODY_SIZE, HEADINGS, TABLE_SIZE
from hydrolink.outputs.word.tables import Column, Span
from hydrolink.outputs.word.template import blank_document, text_area

_FIGURE_WIDTH = 465
_FIGURE_SHARE = 0.5
"""Of the page's height. A figure that moves to the next page leaves a gap as tall as itself."""
_NO_BREAK = "\N{NO-BREAK SPACE}"
_CLEAR_OF_TABLE = '<w:spacing w:before="220"/>'


class Entry(NamedTuple):
    """A heading, for the contents; ``page`` is an estimate, counted from the first of the text."""

    level: int
    number: str
    title: str
    bookmark: str
    page: int


class Writer:
    """Writes from the top down. It translates each ``Text`` that it is given."""

    def __init__(self, wording: Wording, template: Path | None) -> None:
        self.wording = wording
        self.document, self.styles = blank_document(template)
        self.pages = Pages(*text_area(self.document))
        # A template's typeface may be wider than Arial.
        self._font_scale = 1.12 if template else 1
        self.entries: list[Entry] = []
        self._sections: list[int] = []
        self._captions: Counter[str] = Counter()
        # Above any bookmark number that the template's headers use.
        self._ids = itertools.count(10_000)

    def heading(self, level: int, title: str) -> None:
        """A numbered heading, of level 1 to 3."""
        *above, own = [*self._sections, 0, 0][:level]
        self._sections = [*above, own + 1]
        name, content = self.bookmarked("_Toc", run(self.wording(title)))
        start = "" if self.entries else markup.NEW_PAGE
        self._paragraph(HEADINGS[level - 1], content, 46 - 6 * level, True, start)
        number = ".".join(map(str, self._sections))
        self.entries.append(Entry(level, number, self.wording(title), name, self.pages.number))

    def text(self, *sentences: str | Span, keep_next: bool = False) -> None:
        """A paragraph of those sentences that are not empty."""
        if (span := self.joined(sentences)).text:
            self._paragraph("Body Text", span.runs, self._height(span) + 11, keep_next)

    def bullets(self, lead: str, items: Iterable[str | Span]) -> None:
        """A list, if it has any items, after the sentence that introduces it."""
        for number, span in enumerate(self.joined([item]) for item in items):
            if number == 0:
                self.text(lead, keep_next=True)
            self._paragraph("List Bullet", span.runs, self._height(span) + 4)

    def step(self, step: Step) -> None:
        """A step of a calculation: its name, its source and its equation."""
        typeset_step, source = typeset(step, self.wording), step_origin(step, self.wording)
        cited = self.styled(f"[{source}]", "Source") if source else ""
        if not step.formula:
            value = self.wording.with_unit(step_value(step, self.wording), step.unit)
            named = f"{self.wording(step.name)}:"
            span = self.joined([named, self.symbol(step.symbol), f"= {value}", cited])
            self._paragraph("Step", span.runs, self._height(span) + 6)
            return
        span = self.joined([self.joined([step.name, cited]), ":"], "")
        self._paragraph("Step", span.runs, self._height(span) + 4, keep_next=True)
        *firsts, last = equations.equation_lines(typeset_step, self.pages.width)
        for line in firsts:
            self.equation(line, keep_next=True)
        if typeset_step.implicit:
            self._paragraph("Step", run(self.wording(Text("from which:"))), 20, keep_next=True)
        self.equation(last)

    def equation(self, box: Box, keep_next: bool = False) -> None:
        """An equation on a line of its own."""
        self._paragraph("Equation", equations.display(box), equations.size(box)[1] + 3, keep_next)

    def table(self, caption: str, columns: Sequence[Column], *lead: str, note: str = "") -> None:
        """A table without its empty columns, after the sentences that introduce it."""
        filled = [
            Column(
                self.wording(column.heading),
                [cell if isinstance(cell, Span) else self.wording(cell) for cell in column.cells],
                column.numeric,
            )
            for column in columns
            if set(column.texts) - {"", "–"}
        ]
        if not filled:
            return
        label, cited = self._label(Text("Table"))
        self._lead(lead, self.joined([Text("Table"), cited], _NO_BREAK))
        room = self.pages.width / self._font_scale
        for number, part in enumerate(tables.parts_that_fit(filled, room)):
            if number:
                label, _ = self._label(Text("Table"))
            more = self.wording(Text("(continued)")) if number else ""
            self._caption(label, f"{self.wording(caption)} {more}".strip(), keep_next=True)
            widths = [width * self._font_scale for width in tables.column_widths(part, room)]
            self.append(tables.table_markup(part, widths, self.styles, noted=bool(note)))
            for height, kept in tables.row_heights(part, widths):
                self.pages.add(height, kept)
        if note:
            height = text_height(self.wording(note), TABLE_SIZE, self.pages.width) + 10
            self._paragraph("Table Note", run(self.wording(note)), height)

    def figures(self, figures: Sequence[StudyFigure], *lead: str) -> None:
        """Figures, if there are any, after the sentences that introduce them."""
        if not figures:
            return
        labels, cited = zip(*(self._label(Text("Figure")) for _ in figures), strict=True)
        word = Text("Figures") if figures[1:] else Text("Figure")
        numbers = self.joined([cited[0], *cited[1:][-1:]], "–")
        self._lead(lead, self.joined([word, numbers], _NO_BREAK))
        for figure, label in zip(figures, labels, strict=True):
            self._figure(figure, label)

    def _figure(self, figure: StudyFigure, label: str) -> None:
        holder = self.document.add_paragraph()
        holder._p.style = self.styles["Figure"]
        picture = holder.add_run().add_picture(io.BytesIO(figure.image()))
        shape = picture.height / picture.width
        width = min(_FIGURE_WIDTH, self.pages.width, _FIGURE_SHARE * self.pages.height / shape)
        picture.width, picture.height = Pt(width), Pt(width * shape)
        picture._inline.docPr.set("descr", markup.plain(figure.caption))
        self.pages.add(width * shape + 10, keep_next=True)
        self._caption(label, figure.caption, keep_next=False)

    def styled(self, text: str, style: str) -> Span:
        """Text in a character style."""
        chosen = f'<w:rStyle w:val="{markup.escaped(self.styles[style])}"/>'
        return Span(self.wording(text), run(self.wording(text), chosen))

    def outcome(self, status: Status | None, text: str = "") -> Span:
        """A status in words, or some text, in the status's colour."""
        if status is None:
            return self.joined(["–"])
        return self.styled(text or self.wording.status(status), f"Outcome {status}")

    def symbol(self, symbol: str) -> Span:
        """A step's symbol, with its subscript."""
        return Span(symbol[:5], equations.symbol_runs(symbol_box(symbol, self.wording)))

    def joined(self, parts: Iterable[str | Span], between: str = " ") -> Span:
        """The texts that are not empty, joined on one line."""
        spans = [
            part if isinstance(part, Span) else Span(self.wording(part), run(self.wording(part)))
            for part in parts
            if part
        ]
        texts, runs = (each.text for each in spans), (each.runs for each in spans)
        return Span(between.join(texts), run(between).join(runs))

    def stacked(self, *parts: str | Span) -> Span:
        """The texts that are not empty, each on its own line of a cell."""
        lines = [self.joined([each]) for each in parts if each]
        texts, runs = (line.text for line in lines), (line.runs for line in lines)
        return Span("\n".join(texts), "<w:r><w:br/></w:r>".join(runs))

    def bookmarked(self, prefix: str, content: str) -> tuple[str, str]:
        """The name of a new bookmark, and the content inside it."""
        key = next(self._ids)
        return f"{prefix}{key}", markup.bookmark(key, f"{prefix}{key}", content)

    def append(self, content: str) -> None:
        """Add markup at the end."""
        for element in markup.elements(content):
            self.document.element.body.sectPr.addprevious(element)

    def _label(self, kind: Text) -> tuple[str, Span]:
        """The next "Table 3", and a reference to its number."""
        word = self.wording(kind)
        self._captions[word] += 1
        number = self._captions[word]
        name, counter = self.bookmarked("_Ref", markup.field(rf"SEQ {word} \* ARABIC", number))
        cited = Span(str(number), markup.field(rf"REF {name} \h", number))
        return run(word + _NO_BREAK) + counter, cited

    def _lead(self, lead: Sequence[str], cited: Span) -> None:
        if sentences := [each for each in lead if each]:
            *firsts, last = sentences
            opening = self.joined([*firsts, self.wording(last).removesuffix(".")])
            self.text(self.joined([opening, " (", cited, ")."], ""), keep_next=True)

    def _caption(self, label: str, caption: str, keep_next: bool) -> None:
        height = text_height(caption, 9, self.pages.width - 50) + 12
        self._paragraph("caption", label + run(f" – {caption}"), height, keep_next)

    def _paragraph(
        self, style: str, content: str, height: float, keep_next: bool = False, more: str = ""
    ) -> None:
        last = self.document.element.body.sectPr.getprevious()
        if style in ("Body Text", "caption") and last.tag == qn("w:tbl"):
            more = _CLEAR_OF_TABLE
        self.append(markup.paragraph(self.styles[style], content, KEEP_NEXT * keep_next + more))
        self.pages.add(height, keep_next)

    def _height(self, span: Span) -> float:
        return 1.15 * text_height(span.text, BODY_SIZE, self.pages.width)
