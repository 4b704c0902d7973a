"""Reading a file of accounts, one a line: the ids of an index, or starts."""

import csv
import re
from pathlib import Path

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawler.storage.indexes import WITHOUT_INDEX
from walkcount._graphs.files.bytes.decoding import decode
from walkcount._graphs.files.bytes.unpacking import unpack
from walkcount._graphs.files.source import Source, quoted

_COMMENT = re.compile(r'#(\s|$)|```|"?sep=.?"?$')
_HEADER = re.compile(
    r"(?i)#?((user|account|node|actor|member|profile)[ _.-]?)?(ids?|uids?|dids?|(screen_)?names?)"
    r"|(user|account|node|actor|member|login|handle)s?"
)
_STARTS_HEADER = re.compile(
    _HEADER.pattern + r"|(start|seed)s?|(profile[ _]?)?(url|link)s?|acct|account address"
)
_FORMS = {"whole numbers": re.compile(r"-?[0-9]+(\.0+)?"), "DIDs": re.compile(r"did:\S+")}
_ROUNDED = re.compile(r"[0-9]([.,][0-9]+)?[eE]\+[0-9]+|[0-9]{16,}\.0+")


def read_ids(path: Path) -> list[str]:
    if not path.exists():
        raise UsageError(
            "--index is service, none, a URL with its https://, FIRST..LAST or a file of ids, and "
            f"there is no file {str(path)!r}"
        )
    return _body(source := Source(path), _rows(source, f"; {WITHOUT_INDEX}"))


def read_starts(path: Path) -> list[str]:
    """Ids, handles and URLs may be mixed, so only a known word is taken for a header."""
    if not path.exists():
        raise UsageError(
            f"--starts takes a file of accounts, and there is no file {str(path)!r}; name one "
            "account with --start"
        )
    rows = _below_title(_rows(Source(path)), _STARTS_HEADER)
    header = rows[0][1] if rows and _STARTS_HEADER.fullmatch(rows[0][1]) else None
    return list(dict.fromkeys(_without_decimals(cell) for _, cell in rows if cell != header))


def _rows(source: Source, advice: str = "") -> list[tuple[int, str]]:
    """The number and the one cell of each line that has one."""
    try:
        text = decode(source, unpack(source, re.compile("")), None).decode()
    except WalkcountError as error:
        # A crawl has no --encoding.
        cause = str(error).partition(", or name its encoding")[0]
        raise UsageError(cause + advice) from None
    lines = enumerate((line.strip() for line in text.split("\n")), 1)
    cells = [(n, _cell(source, n, line)) for n, line in lines if not _COMMENT.match(line)]
    return [(number, cell) for number, cell in cells if cell]


def _cell(source: Source, number: int, line: str) -> str:
    if line.isalnum():
        return line
    if _ROUNDED.fullmatch(line.strip('"')):
        raise source.error(
            f"a spreadsheet has rounded the id {quoted(line)}; export the ids as text", number
        )
    separator = re.search(r"[,;\t|]", re.sub(r'"[^"]*"', "", line))
    try:
        row = next(csv.reader([line], delimiter=separator[0] if separator else ",", strict=True))
    except csv.Error:
        raise source.error("a quote is out of place; close or remove it", number) from None
    if len(cells := [cell.strip() for cell in row if cell.strip()]) > 1:
        raise source.error(
            f"{quoted(line)} has {len(cells)} columns; keep only the ids, one a line, and put "
            "quotes around one that holds a separator",
            number,
        )
    return re.sub(r"^'(.+)'$", r"\1", cells[0]) if cells else ""


def _below_title(rows: list[tuple[int, str]], header: re.Pattern[str]) -> list[tuple[int, str]]:
    """Lines of several words above a header are a title."""
    first = next(
        (at for at, (_, cell) in enumerate(rows) if " " not in cell or header.fullmatch(cell)), 0
    )
    return rows[first:] if rows and header.fullmatch(rows[first][1]) else rows


def _without_decimals(cell: str) -> str:
    return re.sub(r"^(-?[0-9]+)\.0+$", r"\1", cell) if "." in cell else cell


def _body(source: Source, rows: list[tuple[int, str]]) -> list[str]:
    """The ids below any header. Where nearly all have one form, another line is no id."""
    rows = _below_title(rows, _HEADER)
    header = rows[0][1] if rows else ""
    for name, form in _FORMS.items():
        odd = [row for row in rows if not form.fullmatch(row[1]) and row[1] != header]
        ids = [cell for _, cell in rows if form.fullmatch(cell)]
        if len(ids) < len(odd) + 2 or len(odd) > max(1, len(ids) / 10):
            continue
        if odd:
            raise source.error(
                f"{quoted(odd[0][1])} stands among {name}; remove it if it is no id, or else give "
                "the ids as a list in Python",
                odd[0][0],
            )
        return list(map(_without_decimals, ids))
    return [cell for _, cell in rows[bool(_HEADER.fullmatch(header)) :]]
