"""`walkcount plan`."""

from collections.abc import Callable, Iterator
from typing import Any

from walkcount._cli.declared import GraphFile, Json, with_flags
from walkcount._cli.loading import graph_of
from walkcount._cli.output import document
from walkcount._options.fields import PlanOptions
from walkcount._options.parsing import Options
from walkcount._terminal import printable

Rows = Iterator[tuple[str, str]]


@with_flags(PlanOptions)
def plan(graph: GraphFile, as_json: Json = False, **flags: Any) -> None:
    """Say how many calls a network like this graph takes, in practice and by the papers."""
    from walkcount._display.progress import progress_bar
    from walkcount._evaluation.plan import Planner

    options = Options(PlanOptions, flags)
    planner = Planner(graph_of(graph, options), options)
    with progress_bar("Planning") as update:
        found = planner.plan(options["seconds"], update)
    if as_json:
        document.print(found)
    else:
        print("\n".join(map(printable, _lines(found))))


def _lines(found: dict[str, Any]) -> Iterator[str]:
    yield found["measured"]
    within, chance = 100 * found["epsilon"], 100 - 100 * found["delta"]
    yield f"For an error within ±{within:g}%, {chance:g}% of the time:"
    sections: list[tuple[str, Any, str, Callable[[Any], Rows]]] = [
        ("practice", found["practice"], "Calls that the default method needs", _practice),
        ("wu2017", found["wu2017"], "Steps for triangles, by Wu 2017 Theorem 2", _steps),
        *(
            (key, bounds, f"Samples for {key}, by Wu 2018 Theorems 4.1 to 4.5", _counts)
            for key, bounds in found["wu2018"].items()
        ),
        ("etemadi", found["etemadi"], "Edges to sample for triangles, by Etemadi 2016", _samples),
        ("mixing", found["mixing"], "Mixing time of a simple walk, in steps", _mixing),
    ]
    for name, part, title, rows in sections:
        yield from ("", title)
        if part is None:
            yield f"  not computed: {found['refused'][name]}"
        else:
            yield from (f"  {label:<19} {value}" for label, value in rows(part))


def _practice(part: dict[str, Any]) -> Rows:
    for key, calls in part["calls"].items():
        yield key, f"{calls:,}" if calls else f"over {part['tried']:,} (allow more --seconds)"


def _steps(part: dict[str, dict[str, int]]) -> Rows:
    return _counts({method: bounds["steps"] for method, bounds in part.items()})


def _counts(part: dict[str, int]) -> Rows:
    return ((method, f"{count:,}") for method, count in part.items())


def _samples(part: dict[str, dict[str, int]]) -> Rows:
    for method, sizes in part.items():
        yield method, f"{sizes['exact']:,} ({sizes['approximate']:,} by the approximate variance)"


def _mixing(part: dict[str, Any]) -> Rows:
    yield "slowest eigenvalue", f"{part['eigenvalue']:.6f}"
    if part["at_most"] is None:
        yield "from any start", "never: the graph is bipartite, so the walk alternates"
        return
    steps = part["steps"]
    yield "from slow starts", f"{steps:,}" if steps else "not computed: it would take too long"
    yield "from any start", f"at most {part['at_most']:,}"
