"""What a run is, with every default resolved. It is stored, replayed and evaluated as it stands."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from walkcount._base.errors import UsageError
from walkcount._crawler.storage.records import Layout
from walkcount._estimators.answers.needs import Prices
from walkcount._estimators.engine.runner import WalkRunner
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.method import Settings
from walkcount._estimators.registry import DEFAULT_METHOD, find_method, resolve_options
from walkcount._options.fields import DEFAULT_BUDGET, AskedOptions, GroupOptions
from walkcount._options.parsing import Options, declared

# No interval narrows on a network without end, so even --precision alone has a ceiling.
PRECISION_BUDGET = 1_000_000
_HUB_DEGREE = 5000


@dataclass(frozen=True)
class RunSpec(Settings):
    """What a method is built from, and what it must not see: when the run stops.

    `asked` has the stop rules and questions as they were written, which is how they are stored.
    """

    method: str = DEFAULT_METHOD
    budget: int | None = None
    steps: int | None = None
    precision: float | None = None
    precision_of: tuple[str, ...] = ()
    asked: Mapping[str, Any] = field(default_factory=dict)

    def runner(self) -> WalkRunner:
        """The run, not yet begun. Whatever its method cannot do is refused here."""
        runner = WalkRunner(find_method(self.method, has_index=bool(self.index)), self)
        offered = runner.snapshot().estimates if self.precision_of else {}
        if unknown := [name for name in self.precision_of if name not in offered]:
            gives = ", ".join(offered)
            raise UsageError(f"{self.method} gives no quantity {unknown[0]!r} (it gives: {gives})")
        return runner

    @property
    def index(self) -> str | None:
        return self.prices.index or None

    @property
    def within(self) -> str | None:
        return self.groups.within.names[0] if self.groups.within else None

    @property
    def has_stop_rule(self) -> bool:
        return bool(self.budget or self.steps or self.precision)

    @property
    def call_limit(self) -> int | None:
        if not self.has_stop_rule:
            return DEFAULT_BUDGET
        return self.budget or (None if self.steps else PRECISION_BUDGET)


def resolve(
    options: Options, prices: Prices, usual_hub_degree: int | None = None, *, starts: int = 1
) -> RunSpec:
    """The run that the `RunOptions` among these ask of a service with these prices."""
    method = find_method(options["method"] or DEFAULT_METHOD, has_index=bool(prices.index))
    if options["precision_of"] and options["precision"] is None:
        raise UsageError("--precision-of needs --precision")
    if starts > 1 and method.name != DEFAULT_METHOD:
        raise UsageError(
            f"{method.name} walks from one start, not {starts:,}; give one, or use {DEFAULT_METHOD}"
        )
    nodes, edges = options["known_nodes"], options["known_edges"]
    if options["force_known"] and not (nodes or edges):
        raise UsageError("--force-known needs --known-nodes or --known-edges")
    if nodes and edges and not nodes - 1 <= edges <= nodes * (nodes - 1) // 2:
        raise UsageError(
            f"no connected network has --known-nodes {nodes} and --known-edges {edges}"
        )
    if prices.index and prices.has_counts:
        usual_hub_degree = usual_hub_degree or _HUB_DEGREE
    if options["within"]:
        # An account's counts include its ties with outsiders.
        prices = replace(prices, counts_local=False)
    # It takes many walkers to fill a call that carries several lists.
    walkers = method.max_walkers if prices.requests_a_call > 1 else method.walkers
    most, hubs = options["max_degree"], options["hub_degree"]
    return RunSpec(
        method=method.name,
        version=method.version,
        options=resolve_options(method, options["options"]),
        seed=options["seed"],
        burn_in=options["burn_in"],
        walkers=options["walkers"] or walkers,
        starts=starts,
        ties=options["ties"] if prices.lists > 1 else "any",
        max_degree=most,
        # A lower --max-degree leaves no hubs.
        hub_degree=None if most and not (hubs and hubs < most) else hubs or usual_hub_degree,
        prices=prices,
        groups=groups_of(options),
        known_nodes=nodes,
        known_edges=edges,
        force_known=bool(options["force_known"]),
        budget=options["budget"],
        steps=options["steps"],
        planned_steps=options["steps"],
        precision=options["precision"],
        precision_of=options["precision_of"],
        asked={name: options[name] for name in declared(AskedOptions)},
    )


def groups_of(options: Mapping[str, Any]) -> Groups:
    asked = {name: options.get(name) or () for name in declared(GroupOptions)}
    return Groups.parse(**asked, within=options.get("within"))


def prices_of(layout: Layout) -> Prices:
    return Prices(
        lists=len(layout.lists),
        page_size=layout.page_size,
        profile_batch=max(1, layout.profile_batch),
        has_counts=layout.counts != "nowhere",
        counts_embedded=layout.counts == "entries",
        counts_local=layout.counts_local,
        tie_batch=layout.tie_batch,
        marks_hidden=layout.marks_hidden,
        index=layout.index,
        index_is_free=layout.index_is_free,
        apart=layout.apart,
        requests_a_call=layout.requests_a_call,
        has_numbered_pages=layout.has_numbered_pages,
        is_federated=layout.is_federated,
    )
