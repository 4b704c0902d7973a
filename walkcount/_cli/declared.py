"""Flags from the declared options, and the few arguments that commands share."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from walkcount._options import parsing

INTERRUPTED = 130

GraphFile = Annotated[Path, Argument(metavar="GRAPH", help="An edge list or other graph file.")]
OptionalGraphFile = Annotated[
    Path | None, Argument(metavar="GRAPH", help="An edge list or other graph file.")
]
RunDirectory = Annotated[Path, Argument(metavar="DIR", help="A crawl's --dir.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]

_Command = Callable[..., None]


def with_flags(fields: type) -> Callable[[_Command], _Command]:
    """Add a flag for each of these options, which the command takes as `**flags`.

    Flags arrive as text, and are parsed as Python's arguments are.
    """

    def decorate(command: _Command) -> _Command:
        *own, _ = inspect.signature(command).parameters.values()
        added = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=_annotation(declared),
            )
            for name, declared in parsing.declared(fields).items()
            if declared.help
        ]
        command.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
        command.__annotations__ = {given.name: given.annotation for given in own + added}
        return command

    return decorate


def _annotation(declared: parsing.Option) -> Any:
    flag = declared.flag
    if declared.metavar is None:
        return Annotated[bool | None, Option(flag, help=declared.help)]
    if isinstance(declared.default, tuple | dict):
        repeatable = Option(flag, metavar=declared.metavar, help=f"{declared.help} Repeatable.")
        return Annotated[list[str] | None, repeatable]
    default = "" if declared.default is None else f" Default: {declared.default}."
    return Annotated[
        str | None, Option(flag, metavar=declared.metavar, help=f"{declared.help}{default}")
    ]
