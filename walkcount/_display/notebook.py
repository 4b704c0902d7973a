"""A result as HTML for a notebook, which brings its own colours."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple
from html import escape

from walkcount._display.numbers import formatted
from walkcount._display.outline import LARGEST, Section, brief_sections, facts, largest_rows
from walkcount._run.findings import Findings
from walkcount._terminal import printable

_ALIGNMENTS = ("left", "right", "left", "right")
_CELL_STYLE = "padding:0.2em 0.6em;white-space:nowrap"
_WARNING_STYLE = "border-left:4px solid #d97706;padding-left:0.6em"
# Notebooks would otherwise typeset a name between dollar signs as mathematics.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


def result_html(result: Findings) -> str:
    rows = "".join(row for section in brief_sections(result) for row in _rows(section))
    notes = [f"<p><b>{label}:</b> {_text(text)}</p>" for label, text in facts(result).items()]
    notes += [
        f'<p style="{_WARNING_STYLE}"><b>Warning:</b> {_text(warning.message)}</p>'
        for warning in result.warnings
    ]
    tables = f"<table>{rows}</table>{_largest(result)}"
    return f'<div class="{_NO_MATHS}">{tables}{"".join(notes)}</div>'


def lines_html(lines: Iterable[str]) -> str:
    text = "\n".join(map(_text, lines))
    return f'<pre class="{_NO_MATHS}">{text}</pre>'


def _largest(result: Findings) -> str:
    if not result.largest:
        return ""
    heading, *rows = largest_rows(result)
    aligned = ["left", *["right"] * (len(heading) - 1)]
    body = "".join(_row("td", row, aligned) for row in rows)
    return f"<table>{_row('th', [LARGEST, *heading[1:]], aligned)}{body}</table>"


def _rows(section: Section) -> Iterator[str]:
    yield _row("th", (section.title, "estimate", "95% interval", ""))
    for key, estimate in section.estimates.items():
        yield _row("td", (key, *astuple(formatted(key, estimate))))
    if section.omitted:
        yield _row("td", (f"and {section.omitted:,} more in .estimates", "", "", ""))


def _row(tag: str, texts: Iterable[str], alignments: Iterable[str] = _ALIGNMENTS) -> str:
    cells = (
        f'<{tag} style="text-align:{alignment};{_CELL_STYLE}">{_text(text)}</{tag}>'
        for text, alignment in zip(texts, alignments, strict=True)
    )
    return f"<tr>{''.join(cells)}</tr>"


def _text(text: str) -> str:
    return escape(printable(text))
