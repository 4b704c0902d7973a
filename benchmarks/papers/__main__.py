"""`python -m benchmarks.papers DATA [NAME ...]`: repeat the papers' experiments."""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.pages import rewrite
from benchmarks.papers import cooper, etemadi, hardiman, wu2017, wu2018
from walkcount import Evaluation
from walkcount._base.errors import WalkcountError

PAGE = Path(__file__).resolve().parents[2] / "docs" / "reference" / "papers.md"
TABLES: dict[str, Callable[[Path], str]] = {
    make.__name__: make
    for make in (
        wu2017.wu2017,
        wu2018.wu2018,
        wu2018.wu2018_bounds,
        hardiman.hardiman,
        etemadi.etemadi,
        cooper.cooper_graphs,
        cooper.cooper,
    )
}
FIGURES: dict[str, Callable[[Path], Evaluation]] = {
    f"{paper.__name__.rpartition('.')[2]}.png": paper.figure
    for paper in (wu2017, hardiman, etemadi, cooper)
}


def main() -> None:
    known = [*TABLES, *FIGURES]
    parser = argparse.ArgumentParser(description=f"Rewrite the tables and figures of {PAGE.name}.")
    parser.add_argument("data", type=Path, help="the folder of SNAP's files")
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(known)}; default: all")
    arguments = parser.parse_args()
    if not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    if unknown := set(arguments.names) - set(known):
        parser.error(f"there is no table or figure {min(unknown)!r}")
    for name in arguments.names or known:
        began = time.monotonic()
        try:
            if name in TABLES:
                rewrite(PAGE, name, TABLES[name](arguments.data))
            else:
                FIGURES[name](arguments.data).plot(PAGE.with_suffix("") / name)
        except WalkcountError as error:
            sys.exit(f"{name}: {error}")
        print(f"{name}: {time.monotonic() - began:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
