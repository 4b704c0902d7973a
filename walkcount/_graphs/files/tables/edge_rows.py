"""Weeding an edge table: rows that are not edges, and ids that were damaged on the way."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from walkcount._base.words import counted
from walkcount._crawler.ids import looks_rounded
from walkcount._estimators.arrays import Bools, Ints
from walkcount._graphs.files.numbering import number_ids
from walkcount._graphs.files.source import Source, listed, quoted
from walkcount._graphs.files.tables.cells import (
    FLOATED,
    MISSING,
    NUMBER,
    SPREADSHEET_ERROR,
    WHOLE,
    ZEROED,
    unfloated,
)
from walkcount._graphs.files.tables.column_names import Ends
from walkcount._graphs.files.tables.edge_layout import Layout
from walkcount._graphs.files.texts import Column, blanked, flags, folded_spelling, matching

_LONG_NUMBER = "[1-9][0-9]{15,}"
# Zeros that end ids by chance run to so many, over a whole file, once in a million.
_TELLING_ZEROS = 6
_IDS_SAMPLED, _FEWEST_ROUNDED = 1000, 10
_PREFIX = r"(?:@|https?://\S*/@?)"
_FEWEST_NODE_ROWS = 10
_COUNT = "[0-9]{1,18}"
_TOTALS = ("total", "totals", "sum", "grand total")


@dataclass
class EdgeRows:
    """Each row's two ends as numbers into `ids`. `kept` marks the rows that are edges."""

    source: Source
    lines: Ints
    ids: Column
    sources: Ints
    targets: Ints
    kept: Bools

    @classmethod
    def of(cls, source: Source, lines: Ints, first: Column, second: Column) -> "EdgeRows":
        source.progress("numbering", 0, None)
        ids, (sources, targets) = number_ids(first, second)
        return cls(source, lines, ids, sources, targets, np.ones(len(sources), bool))

    def drop_size_line(self, layout: Layout) -> None:
        """A first row gives the numbers of nodes and edges only if they fit the rows below it."""
        (line, cells), count = layout.rows[0], len(self.kept) - 1
        if not (count and (sizes := declared_sizes(cells))):
            return
        largest = self.ids[int(max(self.sources[1:].max(), self.targets[1:].max()))].as_py()
        is_counted = count in (sizes[1], 2 * sizes[1]) and re.fullmatch(_COUNT, largest)
        is_odd = len(cells) != layout.width
        if is_counted and int(largest) <= sizes[0]:
            if is_odd or len(cells) == 3 or max(sizes) > int(largest):
                self._drop(self.lines == line, "size line")
            else:
                self.source.remarks.append(
                    f"line {line} was read as an edge; if it gives the numbers of nodes and "
                    "edges, remove it"
                )
        elif is_odd:
            raise self.source.error(
                "this row is not as wide as the others, nor a size line for the "
                f"{counted(count, 'edge')} below; mend it, or check that the file is whole",
                line,
            )

    def clean(self, layout: Layout, ends: Ends) -> None:
        if not flags(pc.ascii_is_decimal(self.ids)).all():
            self._refuse_line_breaks()
            self._drop_repeated_headers(layout, ends)
            self._drop_totals()
            self._drop_units(layout)
            self._drop_missing_ends()
            self._restore_whole_numbers()
            self._remark_on_odd_ids()
            self._remark_on_first_row(layout)
        self._check_long_numbers()

    def _drop(self, rows: Bools, noun: str, detail: str = "") -> None:
        rows = rows & self.kept
        if count := int(rows.sum()):
            where = f"({'first on ' * (count > 1)}line {self.lines[rows.argmax()]})"
            self.source.drop(count, noun, f"{detail} {where}".strip())
            self.kept &= ~rows
            self._rename(blanked(self.ids, self._uses() == 0))

    def _rename(self, ids: Column) -> None:
        self.ids, (number,) = number_ids(ids)
        number = np.append(number, np.int32(-1))
        self.sources, self.targets = number[self.sources], number[self.targets]

    def _uses(self) -> Ints:
        ends = np.append(self.sources[self.kept], self.targets[self.kept])
        return np.bincount(ends, minlength=len(self.ids))

    def _touching(self, ids: Bools) -> Bools:
        ids = np.append(ids, False)
        return ids[self.sources] | ids[self.targets]

    def _example(self, ids: Bools) -> tuple[str, int]:
        """The first of the marked ids in the file, quoted, and its line."""
        row = int((self._touching(ids) & self.kept).argmax())
        node = self.sources[row] if ids[self.sources[row]] else self.targets[row]
        return quoted(self.ids[node].as_py()), int(self.lines[row])

    def _refuse_line_breaks(self) -> None:
        if (broken := flags(pc.match_substring(self.ids, "\n"))).any():
            text, line = self._example(broken)
            raise self.source.error(f"the id {text} has a line break; check its quotes", line)

    def _drop_repeated_headers(self, layout: Layout, ends: Ends) -> None:
        if layout.header:
            first, second = (pc.index(self.ids, layout.names[end]).as_py() for end in ends)
            self._drop((self.sources == first) & (self.targets == second), "repeated header")

    def _drop_totals(self) -> None:
        last = len(self.kept) - 1
        if self.kept[last]:
            ends = [self.sources[last], self.targets[last]]
            texts = [text.lower().rstrip(":") for text in self.ids.take(ends).to_pylist()]
            totals = [node for node, text in zip(ends, texts, strict=True) if text in _TOTALS]
            if totals and self._uses()[totals[0]] == 1:
                self._drop(self.lines == self.lines[last], "row", "of totals")

    def _drop_units(self, layout: Layout) -> None:
        """A row of words between the header and ids that are all numbers."""
        if layout.header and self.kept[0] and len(self.kept) > 1:
            words = self._touching(~matching(self.ids, f"|{NUMBER}")) & self.kept
            ends = self.ids.take([self.sources[0], self.targets[0]])
            if words.sum() == 1 and words[0] and not matching(ends, ".*[0-9].*").any():
                self._drop(words, "row", "of words above numbered edges")

    def _drop_missing_ends(self) -> None:
        missing = matching(self.ids, f"|{SPREADSHEET_ERROR}")
        # Among names, Nan and Null may be somebody's.
        spelt = matching(self.ids, f"NA|None|{MISSING}")
        if (missing | spelt | matching(self.ids, NUMBER)).all():
            missing |= spelt
        elif spelt.any():
            text, line = self._example(spelt)
            self.source.remarks.append(
                f"{text} on line {line} was read as an id; if it means no value, remove its rows"
            )
        self._drop(self._touching(missing), "row", "with a missing id")

    def _restore_whole_numbers(self) -> None:
        floated = matching(self.ids, FLOATED)
        if not floated.any() or not (floated | matching(self.ids, WHOLE)).all():
            return
        restored = unfloated(self.ids)
        if restored.null_count:
            text, line = self._example(flags(restored.is_null()))
            raise self.source.error(
                f"the id {text} was written as a float and may have lost digits; "
                "export the ids again as text",
                line,
            )
        text, line = self._example(floated)
        self.source.remarks.append(
            f"ids written as floats, such as {text} on line {line}, were read as whole numbers"
        )
        self._rename(restored)

    def _check_long_numbers(self) -> None:
        """A spreadsheet keeps 15 digits and writes zeros for the rest. A float keeps about 17."""
        if not len(self.ids) or len(self.ids[-1].as_py()) <= 15:
            return
        long = matching(self.ids, _LONG_NUMBER)
        sample = self.ids.filter(long)[-_IDS_SAMPLED:].to_pylist()
        # Round numbers that somebody made up have zeros before the sixteenth digit too.
        zeros = sum(len(account) - 15 for account in sample if account[14] != "0")
        if zeros >= _TELLING_ZEROS and (matching(self.ids, ZEROED) == long).all():
            text, line = self._example(long)
            raise self.source.error(
                f"every long id, such as {text}, has only zeros after 15 digits, so a spreadsheet "
                "has lost the rest; export the ids again as text",
                line,
            )
        if len(sample) >= _FEWEST_ROUNDED and all(map(looks_rounded, sample)):
            self._remark(long, "that a float may have rounded, and so merged")

    def _remark_on_odd_ids(self) -> None:
        words = ~matching(self.ids, WHOLE)
        if 0 < 2 * words.sum() < len(words):
            self._remark(words, "unlike the other ids, which are whole numbers")
        elif (tags := matching(self.ids, "[#%].*")).any():
            self._remark(tags, "that could also begin a comment, which needs a space after # or %")
        if (twins := _twins(folded_spelling(self.ids))).any():
            self._remark(twins, "apart that differ only in letter case, width or a final stop")
        elif matching(self.ids, f"{_PREFIX}.*").any():
            bare = pc.replace_substring_regex(self.ids, f"^{_PREFIX}", "")
            if (twins := _twins(folded_spelling(bare))).any():
                self._remark(twins, "apart that differ only in a prefix such as @ or a URL")

    def _remark(self, ids: Bools, how: str) -> None:
        text, line = self._example(ids)
        count = counted(int(ids.sum()), "id")
        self.source.remarks.append(f"kept {count} {how}, such as {text} on line {line}")

    def _remark_on_first_row(self, layout: Layout) -> None:
        if layout.header or not self.kept[0] or len(self.kept) < 2:
            return
        ends = [self.sources[0], self.targets[0]]
        if (self._uses()[ends] == 1).all() and not matching(self.ids.take(ends), NUMBER).any():
            self.source.remarks.append(
                f"line {self.lines[0]} ({listed(self.ids.take(ends).to_pylist())}) was read as "
                "an edge, though neither id occurs again; if it is a header, write source,target"
            )

    def remark_on_separate_columns(self, layout: Layout, ends: Ends) -> None:
        is_source = np.zeros(len(self.ids) + 1, dtype=np.bool_)
        is_source[self.sources] = True
        is_source[-1] = False
        if self.kept.sum() > 2 and not is_source[self.targets].any():
            self.source.remarks.append(
                f"no id occurs in both columns {' and '.join(map(layout.describe, ends))}; "
                "if they are not the ends of edges, name those with --columns"
            )
        elif layout.header and is_source.sum() == self.kept.sum() > _FEWEST_NODE_ROWS:
            self.source.remarks.append(
                f"each id in column {layout.describe(ends[0])} has one row, as in a table "
                "of nodes; if the rows are edges, confirm their ends with --columns"
            )


def declared_sizes(cells: list[str]) -> tuple[int, int] | None:
    """Nodes and edges, if the row has the form `nodes edges` or `nodes nodes edges`."""
    found = re.fullmatch(rf"({_COUNT})(?:,\1)?,({_COUNT})", ",".join(cells))
    return (int(found[1]), int(found[2])) if found and len(cells) > 1 else None


def _twins(spellings: Column) -> Bools:
    _, (numbers,) = number_ids(spellings)
    return np.asarray(np.bincount(numbers)[numbers] > 1)
