"""Rows of text as a table for a paper: Markdown, LaTeX or CSV."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from walkcount._base.errors import UsageError
from walkcount._base.words import joined
from walkcount._display.spreadsheets import csv_cell
from walkcount._saving import check_target, replacing
from walkcount._terminal import printable

_FORMS = {".md": "markdown", ".tex": "latex", ".csv": "csv"}
TABLE_SUFFIXES = tuple(_FORMS)

_MARKUP = re.compile(r"[\\`*_{}\[\]<>&|~^$@#]")
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    # The default font has other glyphs in these places.
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}"}
)
# The \\ that ends a row would take a leading [ or * for its own, and -- or ?` would be one glyph.
_JOINS_IN_LATEX = re.compile(r"^(?=\s*[\[*])|(?<=-)(?=-)|(?<=[!?`])(?=`)")


def rendered(rows: Sequence[Sequence[str]], form: str) -> str:
    """The first row is the heading. The first column aligns to the left, and the others right."""
    writers = {"markdown": _markdown, "latex": _latex, "csv": _csv}
    if not isinstance(form, str) or form not in writers:
        raise UsageError(f"a table's format is {joined([*writers], 'or')}, not {form!r}")
    width = max(map(len, rows))
    return writers[form]([[*map(printable, row), *[""] * (width - len(row))] for row in rows])


def write_table(rows: Sequence[Sequence[str]], path: Path) -> None:
    """Write the table in the form that the suffix names."""
    check_target(path, TABLE_SUFFIXES)
    with replacing(path) as draft:
        draft.write_text(rendered(rows, _FORMS[path.suffix.lower()]), encoding="utf-8")


def _markdown(rows: list[list[str]]) -> str:
    heading, *body = _aligned(rows, lambda cell: _MARKUP.sub(r"\\\g<0>", cell))
    left, *right = ("-" * (len(cell) - 1) for cell in heading)
    rule = [f":{left}", *(f"{dashes}:" for dashes in right)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (heading, rule, *body))


def _latex(rows: list[list[str]]) -> str:
    def escaped(cell: str) -> str:
        return _JOINS_IN_LATEX.sub("{}", cell.translate(_LATEX))

    heading, *body = (" & ".join(row) + r" \\" for row in _aligned(rows, escaped))
    begin = r"\begin{tabular}{l" + "r" * (len(rows[0]) - 1) + "}"
    lines = (begin, r"\hline", heading, r"\hline", *body, r"\hline", r"\end{tabular}")
    return "".join(f"{line}\n" for line in lines)


def _csv(rows: list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    return text.getvalue()


def _aligned(rows: list[list[str]], escaped: Callable[[str], str]) -> list[list[str]]:
    """Padded, so that the source reads as a table too."""
    cells = [list(map(escaped, row)) for row in rows]
    left, *right = (max(3, *map(len, column)) for column in zip(*cells, strict=True))
    return [[label.ljust(left), *map(str.rjust, others, right)] for label, *others in cells]
