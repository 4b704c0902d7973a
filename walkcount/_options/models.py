"""The options of each command. A field here is a flag, a Python argument and a stored value."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from os import PathLike
from typing import Any

from walkcount._base import units
from walkcount._base.errors import UsageError
from walkcount._options import parsers as p
from walkcount._options.declaring import Options, Role, option

FilePath = str | PathLike[str]

DEFAULT_BUDGET = 1000
# No interval narrows on a network without end, so even --precision alone has a ceiling.
PRECISION_BUDGET = 1_000_000


@dataclass(frozen=True, kw_only=True)
class _SeedAndTies(Options):
    seed: int = option(
        p.whole(), "N", "The same seed gives the same result.", default=0, role=Role.IDENTITY
    )
    ties: str = option(
        p.one_of("any", "mutual"),
        "any|mutual",
        "Which follows tie two accounts.",
        default="any",
        role=Role.IDENTITY,
    )


@dataclass(frozen=True, kw_only=True)
class _MaxDegree(Options):
    max_degree: int | None = option(
        p.whole(1),
        "N",
        "Leave out accounts with a longer list.",
        role=Role.IDENTITY,
    )


@dataclass(frozen=True, kw_only=True)
class GroupOptions(Options):
    groups: Sequence[str] = option(
        p.texts,
        "NAME:ATTR=VALUE",
        "A group, by a value, values (a,b), a range (10..99) or ATTR~TEXT; ATTR may be `degree`.",
        default=(),
        role=Role.QUESTION,
        flag="--group",
    )
    between: Sequence[str] = option(
        p.texts,
        "A,B",
        "Count ties between two groups. Default: every pair.",
        default=(),
        role=Role.QUESTION,
    )
    audiences: Sequence[str] = option(
        p.texts,
        "NAME:ACCOUNT",
        "A group of the accounts that follow this one, or any of several (a,b).",
        default=(),
        role=Role.QUESTION,
        flag="--audience",
    )
    means: Sequence[str] = option(
        p.texts,
        "ATTR",
        "Estimate this attribute's mean.",
        default=(),
        role=Role.QUESTION,
        flag="--mean",
    )
    by: Sequence[str] = option(
        p.texts,
        "ATTR",
        "Count the accounts by this attribute's values.",
        default=(),
        role=Role.QUESTION,
    )


@dataclass(frozen=True, kw_only=True)
class RunOptions(GroupOptions, _MaxDegree, _SeedAndTies):
    """One run, whether it is crawled or simulated."""

    method: str | None = option(
        p.text,
        "NAME",
        "See `methods`; `evaluate` takes several, as in A,B. Default: crossfit.",
        role=Role.IDENTITY,
    )
    options: Mapping[str, Any] = option(
        p.named_values,
        "NAME=VALUE",
        "A method's own setting; see `methods`.",
        default={},
        role=Role.IDENTITY,
        flag="--option",
    )
    burn_in: int = option(
        p.whole(0), "STEPS", "Steps to take before any is scored.", default=0, role=Role.IDENTITY
    )
    walkers: int | None = option(
        p.whole(1), "N", "Walkers that wait for answers at the same time.", role=Role.IDENTITY
    )
    hub_degree: int | None = option(
        p.whole(1),
        "N",
        "Count an account with a longer list without reading that list. Default: 5000, and none "
        "for the plain API or with --max-degree.",
        role=Role.IDENTITY,
    )
    budget: int | None = option(
        p.whole(1),
        "CALLS",
        f"A hard ceiling on calls; {DEFAULT_BUDGET} with no stop rule.",
        role=Role.STOP,
    )
    steps: int | None = option(
        p.whole(1), "N", "Stop after N steps beyond the burn-in.", role=Role.STOP
    )
    precision: float | None = option(
        p.share("0.05 for ±5%"), "SHARE", "Stop once known to ±SHARE, as in 5%.", role=Role.STOP
    )
    precision_of: Sequence[str] = option(
        p.texts,
        "QUANTITY",
        "What --precision applies to. Default: nodes, edges and triangles.",
        default=(),
        role=Role.STOP,
    )
    known_nodes: int | None = option(
        p.whole(1), "N", "The number of nodes, if you know it.", role=Role.QUESTION
    )
    known_edges: int | None = option(
        p.whole(1), "N", "The number of edges, if you know it.", role=Role.QUESTION
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.precision_of and self.precision is None:
            raise UsageError("--precision-of needs --precision")
        nodes, edges = self.known_nodes, self.known_edges
        if nodes and edges and not nodes - 1 <= edges <= nodes * (nodes - 1) // 2:
            raise UsageError(
                f"no connected network has --known-nodes {nodes} and --known-edges {edges}"
            )

    def hub_limit(self, usual: int | None) -> int | None:
        """`--hub-degree`, or the service's `usual` one. A lower `--max-degree` leaves no hubs."""
        if self.max_degree and not (self.hub_degree and self.hub_degree < self.max_degree):
            return None
        return self.hub_degree or usual

    @property
    def has_stop_rule(self) -> bool:
        return any(self.values(Role.STOP).values())

    @property
    def call_limit(self) -> int | None:
        if not self.has_stop_rule:
            return DEFAULT_BUDGET
        is_open_ended = self.precision and not self.steps
        return self.budget or (PRECISION_BUDGET if is_open_ended else None)


@dataclass(frozen=True)
class CrawlOptions(RunOptions):
    source: Any
    start: Any = None
    _: KW_ONLY
    api: FilePath | None = option(
        p.path,
        "NAME|FILE",
        "A built-in service, such as bluesky, mastodon or github, or a description in TOML. "
        "Default: plain.",
    )
    directory: FilePath | None = option(
        p.path, "DIR", "Where answers are kept. Default: under walkcount-runs.", flag="--dir"
    )
    keep: Sequence[str] = option(
        p.names, "ATTR[,ATTR]", "Also store these attributes, for groups asked later.", default=()
    )
    offline: bool = option(p.switch, None, "Use only the answers already in --dir.", default=False)
    rate_limit: units.Rate | None = option(
        units.rate, "CALLS/TIME", "Send no more than this, as in 300/60s."
    )
    timeout: float = option(units.seconds, "SECONDS", "How long one request may take.", default=30)
    patience: float = option(
        units.seconds, "SECONDS", "How long to wait out a failure, as in 120 or 6h.", default=120
    )
    headers: Mapping[str, Any] = option(
        p.named_values, "NAME=VALUE", "Send this header too.", default={}, flag="--header"
    )
    largest: int = option(
        p.whole(0), "N", "Also list the N largest accounts met, with their names.", default=0
    )
    raise_interrupt: bool = option(p.switch, default=False)
    token: str | None = option(p.text)
    attributes: Callable[[Any], Any] | None = option(p.function)
    on_progress: Callable[[Any], None] | None = option(p.function)
    on_step: Callable[[Any], None] | None = option(p.function)


@dataclass(frozen=True, kw_only=True)
class FileOptions(Options):
    labels: Any = option(p.table, "FILE", "A table of attributes, one row a node.")
    encoding: str | None = option(p.text, "NAME", "The files' encoding, if it is not Unicode.")
    directed: bool = option(p.switch, None, "Read each row as one account's follow.", default=False)


@dataclass(frozen=True, kw_only=True)
class GraphOptions(FileOptions, _SeedAndTies):
    """A graph file, or a generated graph in its place."""

    generate: int | None = option(p.whole(), "NODES", "Generate a graph in place of a file.")
    shape: str = option(
        p.one_of("triangles", "follows"),
        "NAME",
        "What to generate: triangles, an undirected graph, or follows, a follow graph with "
        "celebrities.",
        default="triangles",
    )

    def check_source(self, has_graph: bool) -> None:
        if has_graph == (self.generate is not None):
            raise UsageError("give either a GRAPH file or --generate NODES")
        if not has_graph and (self.labels is not None or self.directed or self.encoding):
            raise UsageError(
                "--labels, --directed and --encoding need a GRAPH file, not --generate"
            )
        if has_graph and "shape" in self.given:
            raise UsageError("--shape goes with --generate, not with a GRAPH file")


@dataclass(frozen=True, kw_only=True)
class _Hiding(_SeedAndTies):
    hidden: float = option(
        p.share("0.3", may_be_zero=True),
        "SHARE",
        "Share of accounts that hide their lists.",
        default=0.0,
    )
    hide_by: str = option(
        p.one_of("random", "high-degree", "low-degree"),
        "RULE",
        "Who hides: random, high-degree or low-degree.",
        default="random",
    )


@dataclass(frozen=True, kw_only=True)
class _Pages(Options):
    stale_counts: float = option(
        p.share("0.03", may_be_zero=True),
        "SHARE",
        "Profiles' counts exceed their lists by about this share.",
        default=0.0,
    )
    page_size: int | None = option(p.whole(1), "N", "Entries that one call returns.")
    embed_attributes: bool = option(
        p.switch, None, "List pages carry each entry's attributes.", default=False
    )


@dataclass(frozen=True, kw_only=True)
class Conditions(_Pages, _MaxDegree, _Hiding):
    """How a simulated service behaves. `seed` picks the hidden accounts."""

    api: str = option(
        p.text,
        "NAME",
        "Whose prices to pay, such as bluesky's, mastodon's or github's.",
        default="plain",
    )


@dataclass(frozen=True)
class ExactOptions(GroupOptions, _MaxDegree, _Hiding, GraphOptions):
    graph: Any = None


@dataclass(frozen=True)
class EvaluateOptions(RunOptions, Conditions, GraphOptions):
    graph: Any = None
    methods: str | Sequence[str] | None = None
    _: KW_ONLY
    runs: int = option(p.whole(1), "N", "Runs of each method.", default=100)
    jobs: int | None = option(p.whole(1), "N", "Processes. Default: one a core.")
    scheduler: str | None = option(p.text, "ADDRESS", "Run on the Dask cluster at this address.")
    checkpoints: Sequence[int] = option(p.several(p.whole()), default=())
    on_progress: Callable[[int, int], None] | None = option(p.function)


@dataclass(frozen=True, kw_only=True)
class PlanOptions(GroupOptions, FileOptions):
    pass


@dataclass(frozen=True, kw_only=True)
class ServeOptions(_Pages, _Hiding, GraphOptions):
    """`tokens` are those that the mock lets in."""

    host: str = option(p.text, "ADDRESS", "The address to listen on.", default="127.0.0.1")
    port: int = option(p.whole(0, 65535), "N", "The port; 0 picks a free one.", default=8000)
    api: str = option(
        p.text, "NAME", "Whose API to speak, such as bluesky, mastodon or github.", default="plain"
    )
    rate_limit: units.Rate | None = option(
        units.rate, "CALLS/TIME", "Refuse calls beyond this, as in 300/60s."
    )
    latency: float | None = option(
        partial(units.seconds, may_be_zero=True), "TIME", "Delay every reply, as in 50ms."
    )
    faults: Mapping[str, str | float] = option(
        p.named_values, "NAME=RATE", "Misbehave, as in mixed=0.1.", default={}, flag="--fault"
    )
    tokens: Sequence[str] = option(p.texts, default=())
