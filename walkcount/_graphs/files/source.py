"""A file being read: its text, and what there is to tell the user about it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from walkcount._base.errors import WalkcountError
from walkcount._base.words import counted
from walkcount._terminal import printable

OnProgress = Callable[[str, int, int | None], None]

_LONGEST_QUOTE = 50
_LONGEST_LIST = 6


@dataclass
class Source:
    """Once opened, `data` is UTF-8 with a bare line feed at the end of each line."""

    path: Path
    on_progress: OnProgress | None = None
    data: bytes = b""
    dropped: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def error(self, message: str, line: int | None = None) -> WalkcountError:
        place = f"{self.path}, line {line}" if line else str(self.path)
        return WalkcountError(printable(f"{place}: {message}"))

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1

    def progress(self, stage: str, done: int, total: int | None) -> None:
        if self.on_progress:
            self.on_progress(stage, done, total)

    def drop(self, count: int, noun: str, detail: str = "") -> None:
        if count:
            self.dropped.append(f"{counted(count, noun)} {detail}".strip())

    def notes(self, summary: str) -> list[str]:
        dropped = [f"dropped {'; '.join(self.dropped)}"] if self.dropped else []
        lines = [summary, *dropped, *self.remarks]
        return [printable(f"{self.path.name}: {line}.") for line in lines]


def quoted(text: str, longest: int = _LONGEST_QUOTE) -> str:
    return repr(text if len(text) <= longest else text[: longest - 3] + "...")


def listed(texts: Iterable[str], most: int = _LONGEST_LIST) -> str:
    shown = [quoted(text) for text in islice(texts, most + 1)]
    return ", ".join(shown if len(shown) <= most else [*shown[:most], "..."])
