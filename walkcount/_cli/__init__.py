"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import sys

import typer

from walkcount._cli import crawl, evaluate, methods, plan, report, serve
from walkcount._cli.declared import INTERRUPTED
from walkcount._errors import UsageError, WalkcountError
from walkcount._terminal import log

_COMMANDS = (
    crawl.demo,
    crawl.crawl,
    report.report,
    report.export,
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
    )
    for command in _COMMANDS:
        app.command()(command)
    return app


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status. Every expected failure is one line."""
    try:
        return int(build_app()(arguments or ["--help"], "walkcount", standalone_mode=False) or 0)
    except UsageError as error:
        return _fail(str(error), _USAGE)
    except WalkcountError as error:
        return _fail(str(error), _FAILED)
    except typer.TyperException as error:
        return _fail(error.format_message(), error.exit_code)
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED


def main() -> None:
    sys.exit(run(sys.argv[1:]))


def _fail(message: str, status: int) -> int:
    log(message)
    return status
