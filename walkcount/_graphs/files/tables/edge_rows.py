"""Weeding an edge table: rows that are not edges, and ids that were damaged on the way."""

import re

import numpy as np
import pyarrow.compute as pc

from walkcount._base.words import counted
from walkcount._crawler.fetching.ids import looks_rounded
from walkcount._estimators.arrays import Bools, Ints
from walkcount._graphs.files.numbering import number_ids
from walkcount._graphs.files.source import Source, listed, quoted
from walkcount._graphs.files.tables import cells
from walkcount._graphs.files.texts import Column, blanked, flags, folded_spelling, matching

# Zeros that end ids by chance run to so many, over a whole file, once in a million.
_TELLING_ZEROS = 6
_IDS_SAMPLED, _FEWEST_ROUNDED = 1000, 10
_PREFIX = r"(?:@|https?://\S*/@?)"
_COUNT = "[0-9]{1,18}"
_AS_TEXT = "export the ids again as text"


class EdgeRows:
    """Each row's line, and its two ends as numbers into `ids`."""

    def __init__(self, source: Source, lines: Ints, first: Column, second: Column) -> None:
        source.progress("numbering", 0, None)
        self.source, self.lines = source, lines
        self.ids, (self.sources, self.targets) = number_ids(first, second)

    def drop_size_line(self, row: list[str], width: int) -> None:
        """A first row gives the numbers of nodes and edges only if they fit the rows below it."""
        line, count = int(self.lines[0]), len(self.lines) - 1
        if not (count and (sizes := declared_sizes(row))):
            return
        largest = self.ids[int(max(self.sources[1:].max(), self.targets[1:].max()))].as_py()
        is_counted = count in (sizes[1], 2 * sizes[1]) and re.fullmatch(_COUNT, largest)
        fits = is_counted and int(largest) <= sizes[0]
        if fits and (len(row) != width or width == 3 or max(sizes) > int(largest)):
            self._drop(self.lines == line, "size line")
        elif fits:
            advice = "if it gives the numbers of nodes and edges, remove it"
            self.source.remarks.append(f"line {line} was read as an edge; {advice}")
        elif len(row) != width:
            raise self.source.error(
                "this row is not as wide as the others, nor a size line for the "
                f"{counted(count, 'edge')} below; mend it, or check that the file is whole",
                line,
            )

    def clean(self, names: list[str]) -> None:
        """`names` are those of the two columns, if there is a header."""
        if not flags(pc.ascii_is_decimal(self.ids)).all():
            self._refuse(self._are("(?s:.*\n.*)"), "the id {id} has a line break; check its quotes")
            self._drop_legends(names)
            self._drop_missing_ends()
            self._restore_whole_numbers()
            self._drop_at_signs()
            self._remark_on_odd_ids()
            if not names:
                self._remark_on_first_row()
        self._check_long_numbers()

    def marked(self, nodes: Ints) -> Bools:
        is_marked = np.zeros(len(self.ids), dtype=np.bool_)
        is_marked[nodes] = True
        return is_marked

    def _are(self, pattern: str) -> Bools:
        return matching(self.ids, pattern)

    def _uses(self) -> Ints:
        return np.bincount(np.append(self.sources, self.targets), minlength=len(self.ids))

    def _touching(self, ids: Bools) -> Bools:
        return ids[self.sources] | ids[self.targets]

    def _rename(self, ids: Column) -> None:
        self.ids, (number,) = number_ids(ids)
        self.sources, self.targets = number[self.sources], number[self.targets]

    def _drop(self, rows: Bools, noun: str, detail: str = "") -> None:
        if count := int(rows.sum()):
            where = f"({'first on ' * (count > 1)}line {self.lines[rows.argmax()]})"
            self.source.drop(count, noun, f"{detail} {where}".strip())
            self.lines = self.lines[~rows]
            self.sources, self.targets = self.sources[~rows], self.targets[~rows]
            self._rename(blanked(self.ids, self._uses() == 0))

    def _example(self, ids: Bools) -> tuple[str, int]:
        """The first of the marked ids in the file, quoted, and its line."""
        row = int(self._touching(ids).argmax())
        node = self.sources[row] if ids[self.sources[row]] else self.targets[row]
        return quoted(self.ids[node].as_py()), int(self.lines[row])

    def _refuse(self, ids: Bools, message: str) -> None:
        if ids.any():
            text, line = self._example(ids)
            raise self.source.error(message.format(id=text), line)

    def _remark(self, ids: Bools, remark: str) -> None:
        if ids.any():
            example = "{} on line {}".format(*self._example(ids))
            self.source.remarks.append(remark.format(n=counted(int(ids.sum()), "id"), id=example))

    def _drop_legends(self, names: list[str]) -> None:
        """The header again, a last row of totals, and a row of units above numbered edges."""
        totals = self._are("(?i:(grand )?totals?|sum):?") & (self._uses() == 1)
        self._drop(self._touching(totals) & (self.lines == self.lines[-1]), "row", "of totals")
        if names:
            first, second = (pc.index(self.ids, name).as_py() for name in names)
            self._drop((self.sources == first) & (self.targets == second), "repeated header")
            words = self._touching(~self._are(f"|{cells.NUMBER}"))
            is_alone = words.sum() == 1 < len(words) and words[0]
            if is_alone and not self._touching(self._are(".*[0-9].*"))[0]:
                self._drop(words, "row", "of words above numbered edges")

    def _drop_missing_ends(self) -> None:
        missing = self._are(f"|{cells.SPREADSHEET_ERROR}")
        # Among names, Nan and Null may be somebody's.
        spelt = self._are(f"NA|None|{cells.MISSING}")
        if (missing | spelt | self._are(cells.NUMBER)).all():
            missing |= spelt
        else:
            self._remark(spelt, "{id} was read as an id; if it means no value, remove its rows")
        self._drop(self._touching(missing), "row", "with a missing id")

    def _restore_whole_numbers(self) -> None:
        lost = f"the id {{id}} was written as a float and may have lost digits; {_AS_TEXT}"
        self._refuse(self._are(cells.ROUNDED), lost)
        floated = self._are(cells.FLOATED)
        if floated.any() and (floated | self._are(cells.WHOLE)).all():
            restored = cells.unfloated(self.ids)
            self._refuse(flags(restored.is_null()), lost)
            self._remark(floated, "ids written as floats, such as {id}, were read as whole numbers")
            self._rename(restored)

    def _drop_at_signs(self) -> None:
        """Where one begins every id of one column and none of the other."""
        marked, bare = self._are("@.*"), pc.utf8_ltrim(self.ids, "@")
        first, second = marked[self.sources], marked[self.targets]
        if first.all() != second.all() and (first != second).all() and _twins(bare).any():
            self._remark(marked, "only one column's ids begin with @, as {id}, so it was dropped")
            self._rename(bare)

    def _check_long_numbers(self) -> None:
        """A spreadsheet keeps 15 digits and writes zeros for the rest. A float keeps about 17."""
        if not len(self.ids) or len(self.ids[-1].as_py()) <= 15:
            return
        long = self._are("[1-9][0-9]{15,}")
        sample = self.ids.filter(long)[-_IDS_SAMPLED:].to_pylist()
        # Round numbers that somebody made up have zeros before the sixteenth digit too.
        zeros = sum(len(account) - 15 for account in sample if account[14] != "0")
        if zeros >= _TELLING_ZEROS and (self._are(cells.ZEROED) == long).all():
            cause = "has only zeros after 15 digits, so a spreadsheet has lost the rest"
            self._refuse(long, f"every long id, such as {{id}}, {cause}; {_AS_TEXT}")
        if len(sample) >= _FEWEST_ROUNDED and all(map(looks_rounded, sample)):
            self._remark(long, "kept {n} that a float may have rounded and merged, such as {id}")

    def _remark_on_odd_ids(self) -> None:
        words, tags = ~self._are(cells.WHOLE), self._are("[#%].*")
        if 2 * words.sum() < len(words):
            self._remark(words, "kept {n} unlike the others, which are whole numbers, such as {id}")
        self._remark(tags, "kept {n} that could also begin a comment, such as {id}; '# ' is one")
        twins, how = _twins(folded_spelling(self.ids)), "letter case, width or a final stop"
        if not twins.any() and self._are(f"{_PREFIX}.*").any():
            bare = pc.replace_substring_regex(self.ids, f"^{_PREFIX}", "")
            twins, how = _twins(folded_spelling(bare)), "a prefix such as @ or a URL"
        self._remark(twins, f"kept {{n}} apart that differ only in {how}, such as {{id}}")

    def _remark_on_first_row(self) -> None:
        ends = np.append(self.sources[:1], self.targets[:1])
        texts = self.ids.take(ends).to_pylist()
        is_new = len(self.lines) > 1 and (self._uses()[ends] == 1).all()
        if is_new and not any(map(cells.is_number, texts)):
            self.source.remarks.append(
                f"line {self.lines[0]} ({listed(texts)}) was read as an edge, though neither id "
                "occurs again; if it is a header, write source,target"
            )


def declared_sizes(row: list[str]) -> tuple[int, int] | None:
    """Nodes and edges, if the row has the form `nodes edges` or `nodes nodes edges`."""
    found = re.fullmatch(rf"({_COUNT})(?:,\1)?,({_COUNT})", ",".join(row))
    return (int(found[1]), int(found[2])) if found and len(row) > 1 else None


def _twins(spellings: Column) -> Bools:
    _, (numbers,) = number_ids(spellings)
    return np.asarray(np.bincount(numbers)[numbers] > 1)
