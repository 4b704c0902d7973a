"""Runs side by side, as lines of text and as the rows of a table."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len

from walkcount._display.numbers import FormattedEstimate, formatted, formatted_difference, shortened
from walkcount._display.outline import (
    TRIADS,
    TRIANGLES,
    WEDGES,
    WHOLE,
    Section,
    brief_sections,
    cost_sentence,
    fetch_dates,
    sections,
)
from walkcount._display.ratios import factor_text, growth_text
from walkcount._display.text import WIDTH, Line, column_lines, paragraph
from walkcount._estimators.quantities.table import plain_name
from walkcount._run.differences import excludes_one, excludes_zero
from walkcount._run.series import Series, compared, is_of_one_service, shared_keys
from walkcount._terminal import printable

_Rows = list[list[str]]

_CHANGES = (
    "Each change is from {}, with its 95% interval. A * marks one whose interval excludes 0; "
    "where nothing has changed, about 1 in 20 gets one by chance."
)
_RATIOS = (
    "The runs are of different services. Each ratio is to {}, with its 95% interval. A * marks "
    "a figure that clearly differs; where two are alike, about 1 in 20 gets one by chance."
)
_NO_RATIO = " Where there is no ratio, as for assortativity or to a zero, the difference is shown."


def series_lines(series: Series) -> Iterator[Line]:
    keys = _keys(series, brief_sections(series.results[0]), (WHOLE, TRIADS, TRIANGLES, WEDGES))
    yield from _figures(series, keys)
    if omitted := len(shared_keys(series)) - len(keys):
        yield Line(f"and {omitted:,} more; the JSON has them all", "dim")
    yield Line()
    is_one = is_of_one_service(series)
    reading = (_CHANGES if is_one else _RATIOS).format(series.labels[0])
    yield from paragraph("Reading", reading + _NO_RATIO)
    for label, service, result in zip(series.labels, series.services, series.results, strict=True):
        name, dates = label if is_one else f"{label} ({service})", fetch_dates(result)
        fetched = f" Fetched {dates}." if dates else ""
        yield from paragraph("Run", f"{name}: {cost_sentence(result)}{fetched}")
    yield from paragraph("Version", f"walkcount {series.version}")
    for warning in series.warnings:
        if warning.code != "different_service":  # The reading has said so.
            yield from paragraph("Warning", warning.message, "yellow")


def table_rows(series: Series) -> _Rows:
    """Every shared quantity, with a column for each run and for each ratio."""
    first, *later = series.labels
    rows = [["quantity", *series.labels, *(f"{label} / {first}" for label in later)]]
    for key in _keys(series, sections(series.results[0]), (WHOLE,)):
        ratios = (factor_text(one[key]) if key in one else "" for one in series.ratios)
        rows.append([plain_name(key), *map(_in_one_cell, _shown(series, key)), *ratios])
    return rows


def _keys(series: Series, parts: Sequence[Section], unshown: Sequence[str]) -> list[str]:
    shared = set(shared_keys(series))
    return [k for part in parts if part.title not in unshown for k in part.estimates if k in shared]


def _figures(series: Series, keys: list[str]) -> Iterator[Line]:
    """The most compact layout that fits."""
    labels, is_one = series.labels, is_of_one_service(series)
    if is_one and len(labels) == 2:
        rows = [["", *labels, "difference", "change"], *(_pair_row(series, key) for key in keys)]
        # Beside a column of differences, one that stands in for a ratio needs only its interval.
        full = [[*row[:4], row[4].removeprefix(f"{row[3]} ")] for row in rows]
        for table in (full, [[*row[:3], row[4]] for row in rows]):
            if _fits(table):
                yield from column_lines(table, left=(0, len(table[0]) - 1))
                return
    values = [["", *labels], *(row for key in keys for row in _value_rows(series, key))]
    contrasts = [["", *labels[1:]], *([key, *_contrasts(series, key)] for key in keys)]
    if _fits(values) and _fits(contrasts):
        yield from (*column_lines(values), Line())
        yield from column_lines([[f"{'Change from' if is_one else 'Ratio to'} {labels[0]}"]])
        yield from column_lines(contrasts, left=range(len(labels)))
        return
    blocks: list[Sequence[str]] = [
        ["", "estimate", "95% interval", "change" if is_one else "ratio"]
    ]
    for key in keys:
        blocks += (Line(line.text, "bold") for line in column_lines([[key]]))
        cells = zip(labels, _shown(series, key), ["", *_contrasts(series, key)], strict=True)
        blocks += (
            [f"  {label}", shortened(one.value), shortened(one.interval), contrast]
            for label, one, contrast in cells
            if one.value
        )
    yield from column_lines(blocks, left=(0, 2, 3))


def _fits(rows: _Rows) -> bool:
    columns = zip_longest(*rows, fillvalue="")
    widths = [max(cell_len(printable(cell)) for cell in column) for column in columns]
    return sum(widths) + 2 * (len(widths) - 1) <= WIDTH


def _pair_row(series: Series, key: str) -> list[str]:
    figures = *_shown(series, key), formatted_difference(key, series.differences[key])
    return [key, *(shortened(one.value) for one in figures), *_contrasts(series, key)]


def _value_rows(series: Series, key: str) -> _Rows:
    shown = _shown(series, key)
    return [
        [key, *(shortened(one.value) for one in shown)],
        ["  95% interval", *(shortened(one.interval) for one in shown)],
    ]


def _shown(series: Series, key: str) -> list[FormattedEstimate]:
    return [formatted(key, one) if one else FormattedEstimate("") for one in compared(series, key)]


def _contrasts(series: Series, key: str) -> list[str]:
    """Each later run against the first. The mark goes by the interval that is shown."""
    is_one, cells = is_of_one_service(series), []
    for ratios, differences in zip(series.ratios, series.later_differences, strict=True):
        if key not in ratios:
            text, is_marked = "", False
        elif (ratio := ratios[key]).value is None:
            text = shortened(_in_one_cell(formatted_difference(key, differences[key])))
            is_marked = excludes_zero(differences[key])
        else:
            text = growth_text(ratio) if is_one else factor_text(ratio, "x")
            is_marked = excludes_one(ratio)
        cells.append(text + " *" * is_marked)
    return cells


def _in_one_cell(shown: FormattedEstimate) -> str:
    return f"{shown.value} ({shown.interval})" if shown.interval else shown.value
