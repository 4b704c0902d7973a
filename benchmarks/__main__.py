"""`python -m benchmarks DATA [NAME ...]`: measure, and rewrite the tables in docs/figures.md."""

import importlib
import sys
from pathlib import Path

from benchmarks.pages import rewrite

PAGE = Path(__file__).resolve().parents[1] / "docs" / "figures.md"
WITHOUT_DATA = (
    "index",
    "index_over_http",
    "github",
    "service",
    "starts",
    "divided",
    "first_run",
    "scaling",
    "reading",
    "quota",
    "sharing",
    "spot_checks",
    "loading",
    "soak",
)
WITH_DATA = (
    "accuracy",
    "held_out",
    "community",
    "distributions",
    "ablations",
    "budgets",
    "warned",
    "stopping",
    "hidden",
    "remote",
    "groups",
    "questions",
    "changes",
    "speed",
)
NAMES = (*WITH_DATA, *WITHOUT_DATA)


def main(data: Path, names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"no benchmark {unknown.pop()!r}; choose from {', '.join(NAMES)}")
    for name in names or NAMES:
        if name not in WITHOUT_DATA and not data.is_dir():
            print(f"{name}: skipped, since there is no folder of graphs at {data}", file=sys.stderr)
            continue
        print(f"{name}: measuring", file=sys.stderr)
        rewrite(PAGE, name, importlib.import_module(f"benchmarks.{name}").measure(data))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
