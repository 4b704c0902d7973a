"""The options of each command. A field here is a flag and a Python argument.

Its type is what Python may give, where None stands for the default.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from datetime import timedelta
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from walkcount._base import units
from walkcount._options import parsers as p
from walkcount._options.function_groups import GroupFunction, named_groups
from walkcount._options.parsing import Option

if TYPE_CHECKING:
    import httpx

    from walkcount._display.result import Progress, Result
    from walkcount._estimators.custom import Method

FilePath = str | PathLike[str]
_Whole = int | None
_Text = str | None
_Switch = bool | None
_Amount = float | str | None
_Texts = str | Sequence[str] | None
_Groups = _Texts | Mapping[str, str | GroupFunction]
_Pairs = Mapping[str, Any] | Sequence[str] | None
_Columns = str | Sequence[str | int] | None
_Function = Callable[[Any], object] | None

DEFAULT_BUDGET = 1000


class _SeedAndTies(TypedDict, total=False):
    seed: Annotated[_Whole, Option(p.whole(), "N", "The same seed gives the same result.", 0)]
    ties: Annotated[
        _Text,
        Option(p.one_of("any", "mutual"), "any|mutual", "Which follows tie two accounts.", "any"),
    ]


class _MaxDegree(TypedDict, total=False):
    max_degree: Annotated[_Whole, Option(p.whole(1), "N", "Leave out accounts with a longer list.")]


class _Index(TypedDict, total=False):
    index: Annotated[
        FilePath | Iterable[str | int] | None,
        Option(
            p.index,
            "service|URL|FIRST..LAST|FILE|none",
            "Measure the whole service, by drawing accounts from this index of them. Default: the "
            "service's own where it has one, and else none.",
        ),
    ]


class _Within(TypedDict, total=False):
    within: Annotated[
        _Text,
        Option(p.text, "NAME", "Measure only the network among this group's members."),
    ]


class IdentityOptions(_SeedAndTies, _MaxDegree, _Index, _Within, total=False):
    """Another value of one of these is another run."""

    method: Annotated[
        "str | type[Method] | None",
        Option(
            p.method,
            "NAME",
            "See `methods`, or MODULE:NAME for your own; `evaluate` takes several, as in A,B, or "
            "all. Default: crossfit.",
        ),
    ]
    options: Annotated[
        _Pairs,
        Option(
            p.named_values, "NAME=VALUE", "A method's own setting; see `methods`.", {}, "--option"
        ),
    ]
    burn_in: Annotated[
        _Whole, Option(p.whole(0), "STEPS", "Steps to take before any is scored.", 0)
    ]
    walkers: Annotated[
        _Whole, Option(p.whole(1), "N", "Walkers that wait for answers at the same time.")
    ]
    hub_degree: Annotated[
        _Whole,
        Option(
            p.whole(1),
            "N",
            "Count an account with a longer list without reading that list. Default: 5000, and "
            "none for the plain API or with --max-degree.",
        ),
    ]


class GroupOptions(TypedDict, total=False):
    groups: Annotated[
        _Groups,
        Option(
            named_groups,
            "NAME:ATTR=VALUE",
            "A group, by a value, values (a,b), a range (10..99) or ATTR~TEXT; ATTR may be "
            "`degree`.",
            (),
            "--group",
        ),
    ]
    define: Annotated[
        _Groups,
        Option(
            named_groups,
            "NAME:EXPRESSION",
            "A group, by conditions and other groups joined with and, or and not. A condition is "
            "as "
            "for --group, or ATTR has WORD,WORD.",
            (),
        ),
    ]
    between: Annotated[
        _Texts, Option(p.texts, "A,B", "Count ties between two groups. Default: every pair.", ())
    ]
    audiences: Annotated[
        _Texts,
        Option(
            p.texts,
            "NAME:ACCOUNT",
            "A group of the accounts that follow this one, or any of several (a,b).",
            (),
            "--audience",
        ),
    ]
    means: Annotated[
        _Texts, Option(p.texts, "ATTR", "Estimate this attribute's mean.", (), "--mean")
    ]
    by: Annotated[
        _Texts, Option(p.texts, "ATTR", "Count the accounts by this attribute's values.", ())
    ]


class AskedOptions(GroupOptions, total=False):
    """When to stop and what to estimate. These may change within a run."""

    budget: Annotated[
        int | str | timedelta | None,
        Option(
            p.calls_or_time,
            "CALLS|TIME",
            f"A hard ceiling on calls; {DEFAULT_BUDGET} with no stop rule. A time, as in 1d, is "
            "the calls that it buys at the rate limit.",
        ),
    ]
    steps: Annotated[_Whole, Option(p.whole(1), "N", "Stop after N steps beyond the burn-in.")]
    precision: Annotated[
        _Amount, Option(p.share("0.05 for ±5%"), "SHARE", "Stop once known to ±SHARE, as in 5%.")
    ]
    precision_of: Annotated[
        _Texts,
        Option(
            p.texts,
            "QUANTITY",
            "What --precision applies to. Default: nodes, edges and triangles.",
            (),
        ),
    ]
    known_nodes: Annotated[_Whole, Option(p.whole(1), "N", "The number of nodes, if you know it.")]
    known_edges: Annotated[_Whole, Option(p.whole(1), "N", "The number of edges, if you know it.")]
    force_known: Annotated[
        _Switch,
        Option(p.switch, None, "Use a known total even if the run's own estimate is far from it."),
    ]


class RunOptions(IdentityOptions, AskedOptions, total=False):
    """One run, whether it is crawled or simulated. These are stored, and no others."""


class CrawlOptions(RunOptions, total=False):
    starts: Annotated[
        FilePath | Iterable[str | int] | None,
        Option(
            p.starts,
            "FILE",
            f"Accounts to start from, one a line, after any --start; {p.MOST_STARTS:,} at most.",
        ),
    ]
    api: Annotated[
        FilePath | None,
        Option(
            p.path,
            "NAME|FILE",
            "A built-in service, such as bluesky, mastodon, github or github-graphql, or a "
            "description in TOML. Default: plain.",
        ),
    ]
    directory: Annotated[
        FilePath | None,
        Option(
            p.path, "DIR", "Where answers are kept. Default: under walkcount-runs.", flag="--dir"
        ),
    ]
    max_age: Annotated[
        _Amount,
        Option(
            units.seconds, "TIME", "Carry on only if the newest answer is younger. Default: 6d."
        ),
    ]
    max_time: Annotated[
        _Amount, Option(units.seconds, "TIME", "Stop after this long, as in 2h, with a result.")
    ]
    quiet: Annotated[
        _Switch, Option(p.switch, None, "Show no progress, and only what needs acting on.", False)
    ]
    strict: Annotated[
        _Switch,
        Option(
            p.switch,
            None,
            "Fail, with status 3, if a core estimate is missing, the precision was not reached or "
            "a warning doubts the figures.",
            False,
        ),
    ]
    keep: Annotated[
        _Texts,
        Option(p.names, "ATTR[,ATTR]", "Also store these attributes, for groups asked later.", ()),
    ]
    offline: Annotated[
        _Switch, Option(p.switch, None, "Use only the answers already in --dir.", False)
    ]
    rate_limit: Annotated[
        str | units.Rate | None,
        Option(units.rate, "CALLS/TIME", "Send no more than this, as in 300/60s."),
    ]
    timeout: Annotated[
        _Amount, Option(units.seconds, "SECONDS", "How long one request may take.", 30)
    ]
    patience: Annotated[
        _Amount,
        Option(units.seconds, "SECONDS", "How long to wait out a failure, as in 120 or 6h.", 120),
    ]
    headers: Annotated[
        _Pairs, Option(p.named_values, "NAME=VALUE", "Send this header too.", {}, "--header")
    ]
    contact: Annotated[
        _Text, Option(p.contact, "URL|EMAIL", "Tell the service, in the User-Agent, who is asking.")
    ]
    largest: Annotated[
        _Whole,
        Option(
            p.whole(0),
            "N",
            "Also list the N most followed accounts met, in all and in each group. Default: 10 "
            "with --within.",
        ),
    ]
    raise_interrupt: Annotated[_Switch, Option(p.switch, default=False)]
    token: Annotated[_Text, Option(p.text)]
    columns: Annotated[_Columns, Option(p.two_columns)]
    attributes: Annotated[_Function, Option(p.function)]
    on_progress: Annotated["Callable[[Progress], object] | None", Option(p.function)]
    on_step: Annotated["Callable[[Result], object] | None", Option(p.function)]
    client: Annotated["httpx.AsyncClient | None", Option(p.client)]
    limiter: Annotated[AbstractAsyncContextManager[Any] | None, Option(p.limiter)]


class FileOptions(TypedDict, total=False):
    labels: Annotated[object, Option(p.table, "FILE", "A table of attributes, one row a node.")]
    columns: Annotated[
        _Columns, Option(p.two_columns, "A,B", "A table's two ends, by name or by number from 1.")
    ]
    encoding: Annotated[_Text, Option(p.text, "NAME", "The files' encoding, if it is not Unicode.")]
    directed: Annotated[
        _Switch, Option(p.switch, None, "Read each row as one account's follow.", False)
    ]


class GraphOptions(FileOptions, _SeedAndTies, total=False):
    """A graph file, or a generated graph in its place, and who hides in it."""

    generate: Annotated[_Whole, Option(p.whole(), "NODES", "Generate a graph in place of a file.")]
    shape: Annotated[
        _Text,
        Option(
            p.one_of("triangles", "follows", "service"),
            "NAME",
            "What to generate: triangles, an undirected graph; follows, a follow graph with "
            "celebrities; or service, one that is divided into languages.",
            "triangles",
        ),
    ]
    hidden: Annotated[
        _Amount,
        Option(
            p.share("0.3", may_be_zero=True), "SHARE", "Share of accounts that hide their lists.", 0
        ),
    ]
    remote: Annotated[
        _Amount,
        Option(
            p.share("0.8", may_be_zero=True),
            "SHARE",
            "Share of accounts that live on other servers, as on Mastodon.",
            0,
        ),
    ]
    hide_by: Annotated[
        _Text,
        Option(
            p.one_of("random", "high-degree", "low-degree"),
            "RULE",
            "Who hides: random, high-degree or low-degree.",
            "random",
        ),
    ]


class _Simulated(GraphOptions, total=False):
    api: Annotated[
        _Text,
        Option(p.text, "NAME", "Whose API this is, such as bluesky, mastodon or github.", "plain"),
    ]
    stale_counts: Annotated[
        _Amount,
        Option(
            p.share("0.03", may_be_zero=True),
            "SHARE",
            "Profiles' counts exceed their lists by about this share.",
            0,
        ),
    ]
    page_size: Annotated[_Whole, Option(p.whole(1), "N", "Entries that one call returns.")]
    embed_attributes: Annotated[
        _Switch, Option(p.switch, None, "List pages carry each entry's attributes.", False)
    ]


class ExactOptions(GraphOptions, _MaxDegree, _Index, _Within, GroupOptions, total=False):
    distributions: Annotated[
        _Switch,
        Option(p.switch, None, "Also give the cumulative curves, and clustering by degree.", False),
    ]


class EvaluateOptions(_Simulated, RunOptions, total=False):
    runs: Annotated[_Whole, Option(p.whole(1), "N", "Runs of each method.", 100)]
    starts: Annotated[
        _Whole,
        Option(
            p.whole(1, p.MOST_STARTS),
            "N",
            "Random starts for each run. Default: 1, or none with an index.",
        ),
    ]
    jobs: Annotated[_Whole, Option(p.whole(1), "N", "Processes. Default: one a core.")]
    scheduler: Annotated[
        _Text, Option(p.text, "ADDRESS", "Run on the Dask cluster at this address.")
    ]
    checkpoints: Annotated[
        int | Sequence[int] | None,
        Option(
            p.several(p.whole()),
            "CALLS",
            "Also score each run at this smaller budget.",
            (),
            "--checkpoint",
        ),
    ]
    on_progress: Annotated[Callable[[int, int], object] | None, Option(p.plain_function)]


class PlanOptions(FileOptions, GroupOptions, total=False):
    # Wu 2017 proves its bound only up to ε = 1/2.
    epsilon: Annotated[
        _Amount, Option(p.up_to_half, "SHARE", "The error to stay within, as in 10%.", 0.1)
    ]
    delta: Annotated[_Amount, Option(p.up_to_half, "SHARE", "The chance of a larger error.", 0.1)]
    seconds: Annotated[
        _Amount,
        Option(
            partial(units.seconds, may_be_zero=True),
            "N",
            "Roughly how long trial runs may take; 0 for none.",
            60,
        ),
    ]


class ServeOptions(_Simulated, total=False):
    """`tokens` are those that the mock lets in."""

    host: Annotated[_Text, Option(p.text, "ADDRESS", "The address to listen on.", "127.0.0.1")]
    port: Annotated[_Whole, Option(p.whole(0, 65535), "N", "The port; 0 picks a free one.", 8000)]
    rate_limit: Annotated[
        str | units.Rate | None,
        Option(units.rate, "CALLS/TIME", "Refuse calls beyond this, as in 300/60s."),
    ]
    latency: Annotated[
        _Amount,
        Option(p.delay, "TIME", "Delay replies, as in 50ms.", 0),
    ]
    faults: Annotated[
        _Pairs, Option(p.named_values, "NAME=RATE", "Misbehave, as in mixed=0.1.", {}, "--fault")
    ]
    tokens: Annotated[_Texts, Option(p.texts, default=())]
