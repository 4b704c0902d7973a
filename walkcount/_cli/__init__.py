"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._base.version import VERSION
from walkcount._cli import crawl, evaluate, methods, plan, reading, report, serve
from walkcount._cli.declared import INTERRUPTED
from walkcount._cli.output import document
from walkcount._terminal import printable, say, showing_log

_COMMANDS = (
    crawl.demo,
    crawl.crawl,
    reading.status,
    report.report,
    report.export,
    reading.compare,
    reading.forget,
    serve.serve,
    evaluate.evaluate,
    evaluate.exact,
    plan.plan,
    methods.methods,
)
_FAILED, _USAGE = 1, 2


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Measure a social network through its rate-limited API, with error bars.",
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_before_command)
    for command in _COMMANDS:
        app.command()(command)
    return app


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status. Every expected failure is one line."""
    document.expect(arguments)
    try:
        with showing_log():
            status = build_app()(arguments or ["--help"], "walkcount", standalone_mode=False)
        sys.stdout.flush()
        if status == INTERRUPTED:
            document.print_failure("interrupted", INTERRUPTED)
        return int(status or 0)
    except UsageError as error:
        return _fail(str(error), _USAGE)
    except WalkcountError as error:
        return _fail(str(error), _FAILED)
    except typer.TyperException as error:
        return _fail(error.format_message(), error.exit_code)
    except OSError as error:
        place = f"use {error.filename}" if error.filename else "write the output"
        return _fail(f"cannot {place}: {error.strerror or error}", _FAILED)
    except (KeyboardInterrupt, typer.Abort):
        document.print_failure("interrupted", INTERRUPTED)
        return INTERRUPTED


def main() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # The shell has closed it.
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115
    status = run(sys.argv[1:])
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            # Python would try again on its way out, and print a traceback.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"walkcount {VERSION}")
        raise typer.Exit


def _before_command(
    _: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Holds the flags that belong to no command."""


def _fail(message: str, status: int) -> int:
    say(f"walkcount: {printable(message)}")
    with suppress(OSError):
        document.print_failure(message, status)
    return status
