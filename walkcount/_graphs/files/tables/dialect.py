"""A table's separator, and which of its lines are comments, judged from the first lines."""

import io
import re
from itertools import islice, takewhile

from walkcount._graphs.files.tables.cells import NUMBER, SPREADSHEET_ERROR, is_number
from walkcount._graphs.files.tables.column_names import pairs_of

SPACES = " "
SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}
SAMPLE_ROWS = 200

_MARK = rf"(?!{SPREADSHEET_ERROR})(?:[#%]|//)"
_SURE_COMMENT = r"[#%](?![^\s#%])|//(?!\S)|```|\"?sep=.?\"?(?!.)"


def sniff(data: bytes) -> tuple[str, str]:
    """The separator, and a pattern for the start of a comment."""
    texts = (line.decode().strip("\n ") for line in io.BytesIO(data))
    useful = (text for text in texts if text.strip() and not re.match(_SURE_COMMENT, text))
    lines = list(islice(useful, SAMPLE_ROWS)) or [""]
    plain = "\n".join(line for line in lines if not re.match(_MARK, line)) or "\n".join(lines)
    declared = re.match(rb'"?sep=([\t;|,])"?\n', data)
    separator = declared[1].decode() if declared else _separator(plain)
    return separator, f"{_SURE_COMMENT}|{_doubtful_comment(lines, separator)}"


def _separator(sample: str) -> str:
    """The sign on most lines. CleverCSV chooses among equals, as in `1;2;0,5`."""
    lines = re.sub(r'"[^"]*"', "_", sample).split("\n")
    counts = {sign: sum(sign in line for line in lines) for sign in "\t;|,"}
    sign, *equals = (sign for sign in counts if counts[sign] == max(counts.values()))
    if 2 * counts[sign] < len(lines) and sign not in lines[-1]:
        return SPACES
    if equals:
        from clevercsv import Sniffer  # It is slow to load, and seldom needed.

        dialect = Sniffer().sniff("\n".join(lines), delimiters=[sign, *equals])
        sign = (dialect and dialect.delimiter) or sign
    return SPACES if _is_spaced(lines, sign) else sign


def _is_spaced(lines: list[str], sign: str) -> bool:
    """Whether spaces separate the cells, and the sign only pads them or occurs within them."""
    numbers = [re.match(rf"{NUMBER}( +{NUMBER})+ *[{sign}]", line) for line in lines]
    if 2 * sum(map(bool, numbers)) > len(lines):
        return True
    if sign != "\t":
        is_even = len({len(line.split()) for line in lines}) == 1
        return is_even and sign not in lines[0] and bool(pairs_of(lines[0].split()))
    body = lines[next(place for place, line in enumerate(lines) if sign in line) :]
    has_phrases = any(sign in line and re.search(r"\S +\S", line) for line in body)
    is_padded = any(sign not in line or 2 * sign in sign + line for line in body)
    return is_padded and not has_phrases and len({len(line.split()) for line in body}) == 1


def _doubtful_comment(lines: list[str], separator: str) -> str:
    """Among text ids, `#ai,#ml` is a row, unless it is at the top and no id below has a mark."""
    top = list(takewhile(re.compile(_MARK).match, lines))
    rows = [line.split(separator.strip(SPACES) or None) for line in lines[len(top) :] or lines]
    later = [cells for cells in rows[len(rows) // 2 :] if cells and not re.match(_MARK, cells[0])]
    if later and all(is_number(cells[0].strip('" ') or "0") for cells in later):
        return _MARK
    has_tags = any(re.match(_MARK, cell.strip()) for cells in rows for cell in cells[:2])
    cell = rf'(?:"[^"\n]*"|[^\n{separator}])*+'
    gap = r"[ \t]++" if separator == SPACES else rf"[{separator}] *+"
    width = max(map(len, rows), key=list(map(len, rows)).count)
    row = rf"{cell}(?:{gap}{cell}){{{max(width - 1, 0)}}} *\n"
    preamble = [] if has_tags else [rf"{re.escape(line)} *(?!.)" for line in top]
    return "|".join([rf"(?={_MARK})(?!{row})", *preamble])
