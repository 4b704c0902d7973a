"""The runs of an evaluation: each method with as much of the question as it can answer."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from walkcount._base.errors import UsageError
from walkcount._crawler.pacing.budget import Pace
from walkcount._crawler.services import BUILT_IN, has_public_index, published_limit
from walkcount._estimators.method import Method
from walkcount._estimators.registry import DEFAULT_METHOD, all_methods, find_method
from walkcount._evaluation.memory import simulated_spec
from walkcount._graphs.simulation import Conditions
from walkcount._options.parsing import Options
from walkcount._run.budget import in_calls
from walkcount._run.own_methods import method_name
from walkcount._run.spec import RunSpec, groups_of

_OF_GROUPS, _OF_VALUES = ("groups", "define", "between", "audiences"), ("means", "by")


class Lineup(NamedTuple):
    """`skipped` says why each of the other methods does not apply."""

    specs: list[RunSpec]
    skipped: dict[str, str]


def chosen_methods(given: Sequence[str | type]) -> list[Method]:
    """A text may hold several names, with commas between them."""
    names: list[str] = []
    for one in given:
        for part in (
            [p.strip() for p in one.split(",") if p.strip()] if isinstance(one, str) else [one]
        ):
            names += all_methods() if part == "all" else [method_name(part)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise UsageError(
            f"the method {twice[0]} is named twice; to vary an --option, evaluate once for each "
            "value, which gives the same starts"
        )
    if not names:
        raise UsageError("name at least one method")
    return [*map(find_method, names)]


def lineup(chosen: Sequence[Method], options: Options, *, is_directed: bool) -> Lineup:
    if "index" not in options and all(method.with_index for method in chosen):
        # A rehearsal does what a crawl of that public service would.
        options["index"] = "service" if has_public_index(options["api"]) else "none"
    options = in_calls(options, pace_of(options), "the --api of a service that publishes one")
    skipped = {m.name: why for m in chosen if (why := _obstacle(m, options))}
    if len(skipped) == len(chosen):
        skipped = {}  # A method's own refusal says what to change.
    # An option that no method has goes to all, whose refusal lists the ones that exist.
    known, given = {name for method in chosen for name in method.options}, options["options"]
    specs = [
        simulated_spec(
            Conditions.of(options),
            is_directed,
            _answerable(method, chosen, options),
            method=method.name,
            options={k: v for k, v in given.items() if k in method.options or k not in known},
        )
        for method in chosen
        if method.name not in skipped
    ]
    return Lineup(specs, skipped)


def pace_of(options: Options) -> Pace:
    return Pace(published=published_limit(api) if (api := options["api"]) in BUILT_IN else None)


def _obstacle(method: Method, options: Options) -> str:
    if method.needs_pair and not groups_of(options).pairs:
        return "it counts ties between groups, which takes --group"
    if options["within"] and not method.samples_accounts:
        return "it cannot keep --within a group"
    if (options["hidden"] or options["max_degree"]) and not method.handles_unreadable:
        return "it cannot handle unreadable accounts"
    return ""


def _answerable(method: Method, chosen: Sequence[Method], options: Options) -> dict[str, Any]:
    """What no method can answer stays, and is refused."""
    dropped: list[str] = []
    if not method.handles_groups and any(one.handles_groups for one in chosen):
        dropped += _OF_GROUPS
    if method.name != DEFAULT_METHOD and any(one.name == DEFAULT_METHOD for one in chosen):
        dropped += _OF_VALUES
    return {name: value for name, value in options.items() if name not in dropped}
