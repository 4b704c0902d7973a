"""The starts as a user gives them: one, several, a file, or all of these."""

from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawl.indexes import Index, is_whole_number
from walkcount._crawler.services import BUILT_IN
from walkcount._options import parsers
from walkcount._options.parsing import Options

NO_START = "give the account to start from with --start"
_REPEAT = "for several accounts, repeat --start, or in Python give a list"


@dataclass(frozen=True)
class GivenStarts:
    """Those `listed` in the arguments, with their types, and those read `from_file`."""

    listed: Sequence[str | int] = ()
    from_file: Sequence[str] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(str, (*self.listed, *self.from_file))))

    def id_type(self, index: Index) -> type[int] | type[str]:
        """What a user's function is given. A file has no types, so it is asked last."""
        kinds = {isinstance(one, int) for one in self.listed}
        if not kinds:
            kinds = {index.has_numbers if index.name else all(map(is_whole_number, self.names))}
        if True not in kinds:
            return str
        if False in kinds or not all(map(is_whole_number, self.from_file)):
            raise UsageError("the starts must be all whole numbers or all text, as the ids are")
        if not all(map(is_whole_number, index.ids)):
            raise UsageError("the start is a whole number, so the ids of the index must be too")
        return int


def given_starts(start: Any, options: Options, nodes: Container[str] | None = None) -> GivenStarts:
    """A graph's `nodes` may be of any type, so a tuple may be one of them."""
    is_node = nodes is not None and str(start) in nodes
    listed = [] if start is None else [start] if is_node else [*parsers.accounts(start)]
    from_file = []
    if isinstance(more := options["starts"], str):
        from walkcount._graphs.files.id_lists import read_starts  # Slow to load.

        from_file = read_starts(Path(more))
    else:
        listed += more or ()
    if len(listed) + len(from_file) > parsers.MOST_STARTS:
        raise UsageError(
            f"a run takes at most {parsers.MOST_STARTS:,} starts; give fewer, or if they are all "
            "the service's accounts, give them to --index"
        )
    given = GivenStarts([_checked(one) if nodes is None else str(one) for one in listed], from_file)
    if not given.names and (start is not None or more is not None):
        raise UsageError(f"{more} holds no account" if more else "the list of starts is empty")
    return given


def refuse_commas(api: str, starts: GivenStarts) -> None:
    """No name on a built-in service has a comma, but the plain API's ids may be any text."""
    if api.lower() in BUILT_IN.keys() - {"plain"}:
        for name in map(str, starts.listed):
            if "," in name.partition("?")[0]:
                raise UsageError(f"--start takes one account, not {name!r}; {_REPEAT}")


def comma_advice(name: str) -> str:
    """What to add when a start is refused, where an id may hold a comma."""
    return f"; {_REPEAT}" if "," in name else ""


@contextmanager
def as_typed(typed: Mapping[str, str]) -> Iterator[None]:
    """Have an error quote a start as the user typed it. `typed` goes by the service's names."""
    try:
        yield
    except WalkcountError as error:
        text = str(error)
        quoted = (name for name in typed if name in f"{text} {unquote(text)}")
        advice = comma_advice("".join(quoted))
        for name, given in typed.items():
            text = text.replace(f"account {name!r}", f"account {given!r}")
        error.args = (text + advice,)
        raise


def naming_the_server(api: str, url: str | None, names: Sequence[str]) -> str:
    """The start that says where the service is, if one does. All must be on one server."""
    if not (service := BUILT_IN.get(api.lower())):
        return ""
    servers: dict[str, str] = {}
    for name in map(str.strip, names):
        if server := service.url_in(name):
            servers.setdefault(_host(server), name)
    # A server's API may be on another host than its handles name, so one other is allowed.
    if len(others := [host for host in servers if host != _host(url or "")]) > 1:
        raise UsageError(
            f"the starts are on different servers, {others[0]!r} and {others[1]!r}, and a crawl "
            "measures one; crawl each server by itself"
        )
    return next(iter(servers.values()), "")


def _host(url: str) -> str:
    return url.rpartition("://")[2].partition("/")[0].lower()


def _checked(start: Any) -> str | int:
    if not isinstance(start, str | Integral) or not str(start).strip():
        raise UsageError(NO_START)
    if str(start).encode(errors="replace").decode() != str(start):
        raise UsageError("--start is not valid text in this terminal's encoding")
    return start if isinstance(start, str) else int(start)
