"""`walkcount demo`."""

from typer import Exit

_INTERRUPTED = 130


def demo() -> None:
    """Crawl a generated network through a local mock API, and compare with the truth."""
    from walkcount._demo import run_demo

    if run_demo().stopped == "interrupted":
        raise Exit(_INTERRUPTED)
