"""What a run found, as plain data."""

from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from walkcount._base.version import VERSION
from walkcount._base.words import joined
from walkcount._estimators.answers.needs import GONE
from walkcount._estimators.engine.runner import WalkRunner
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._estimators.results.estimates import (
    ClusteringBand,
    CurvePoint,
    Curves,
    DegreeBand,
    Estimate,
    IntervalParts,
    ResultWarning,
    StartFindings,
)
from walkcount._estimators.results.warnings import doubts_intervals
from walkcount._run.keys import ByQuantity
from walkcount._run.stopping import Stopped, StopReason


@dataclass(frozen=True)
class Calls:
    """Requests sent over the whole run: those answered, by kind, and the rest."""

    total: int = 0
    lists: int = 0
    profiles: int = 0
    failed: int = 0
    tie_checks: int = 0
    index: int = 0
    other: int = 0


@dataclass(frozen=True)
class Accounts:
    """The accounts that the run met, and the share of its draws that oversized ones took."""

    seen: int = 0
    fetched: int = 0
    hidden: int = 0
    oversized: int = 0
    oversized_draws: float = 0.0
    one_sided_ties: int = 0
    hubs: int = 0
    starts: int = 1
    outside: int = 0


@dataclass(frozen=True)
class SpotChecks:
    """Their calls, and what they found when early `accounts` were asked for again."""

    calls: int = 0
    accounts: int = 0
    changed_share: float | None = None
    gone: int = 0


@dataclass(frozen=True)
class LargeAccount:
    """One of the largest accounts met. What the run does not know of it is None."""

    id: str
    name: str | None
    degree: int | None
    following: int | None
    followers: int | None


@dataclass(frozen=True, repr=False)
class Findings:
    """The fields of the JSON that `crawl` prints."""

    method: str
    seed: int
    steps: int
    stopped: Stopped
    calls: Calls
    estimates: dict[str, Estimate]
    warnings: list[ResultWarning]
    measured: str
    whole_network: dict[str, Estimate] = field(default_factory=dict)
    degree_distribution: list[DegreeBand] = field(default_factory=list)
    accounts: Accounts = field(default_factory=Accounts)
    first_fetch: str | None = None
    last_fetch: str | None = None
    largest: list[LargeAccount] = field(default_factory=list)
    intervals: dict[str, IntervalParts] = field(default_factory=dict)
    starts: list[StartFindings] = field(default_factory=list)
    version: str = VERSION
    distributions: dict[str, list[CurvePoint]] = field(default_factory=dict)
    clustering_by_degree: list[ClusteringBand] = field(default_factory=list)
    largest_by_group: dict[str, list[LargeAccount]] = field(default_factory=dict)
    server_users: int | None = None
    spot_checks: SpotChecks = field(default_factory=SpotChecks)
    # For `compare`: the service, and what else must be alike for figures to be comparable.
    setup: dict[str, str] = field(default_factory=dict, compare=False)
    # It belongs to one command, and is not stored.
    error: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "estimates", ByQuantity(self.estimates))
        object.__setattr__(self, "intervals", ByQuantity(self.intervals))

    @property
    def curves(self) -> Curves:
        return Curves(self.distributions, self.clustering_by_degree)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, exactly as `crawl --json` prints it."""
        values = asdict(self)
        warnings = [warning.to_dict() for warning in self.warnings]
        plain = {name: dict(values[name]) for name in ("estimates", "intervals")}
        return values | plain | {"warnings": warnings}

    @classmethod
    def of(cls, runner: WalkRunner, stopped: StopReason, calls: Calls, network: str) -> Self:
        """The findings so far. `network` says whose accounts these are and what ties them."""
        snapshot, fetched = runner.snapshot(), runner.fetched
        outside = int(np.count_nonzero(fetched.is_outside)) if fetched.groups.within else 0
        hidden = len(fetched.unreadable) - len(fetched.oversized) - outside
        if has_index := bool(runner.settings.prices.index):
            # An account with no tie is unreadable too, and an unused id is no account.
            hidden = int(fetched.is_hiding.sum())
        accounts = Accounts(
            seen=fetched.size
            - has_index * int(((fetched.states == GONE) & ~fetched.is_outside).sum()),
            outside=outside,
            fetched=len(fetched.lists),
            hidden=hidden,
            oversized=len(fetched.oversized),
            oversized_draws=snapshot.oversized_draws,
            one_sided_ties=fetched.ties.one_sided,
            hubs=len(fetched.counts.hubs),
            starts=runner.settings.starts,
        )
        return cls(
            method=runner.method.name,
            seed=runner.settings.seed,
            steps=runner.steps,
            stopped=stopped.text,
            calls=calls,
            estimates=snapshot.estimates,
            warnings=snapshot.warnings,
            measured=_measured(network, accounts, runner),
            distributions=snapshot.distributions,
            clustering_by_degree=snapshot.clustering_by_degree,
            whole_network=snapshot.whole_network,
            degree_distribution=snapshot.degree_distribution,
            accounts=accounts,
            intervals=snapshot.intervals,
            starts=snapshot.starts if len(snapshot.starts) > 1 else [],
        )


def shortfall(findings: Findings, *, has_precision: bool) -> str | None:
    """Why `--strict` does not accept these figures, if it does not."""
    estimates, faults = findings.estimates, []
    core = [key for key in CORE_QUANTITIES if key in estimates] or [*estimates]
    if missing := [key for key in core if estimates[key].value is None]:
        faults.append(f"there is no estimate of {joined(missing)}")
    if has_precision and findings.stopped not in ("precision", "exhausted"):
        faults.append("the precision asked for was not reached")
    if codes := dict.fromkeys(w.code for w in findings.warnings if doubts_intervals([w])):
        faults.append(f"the figures are in doubt ({', '.join(codes)})")
    return "; ".join(faults) or None


def _measured(network: str, accounts: Accounts, runner: WalkRunner) -> str:
    if within := runner.settings.groups.within:
        return _describe_community(within.names[0], network, accounts, runner)
    if runner.settings.prices.index:
        return _describe_service(network, accounts, runner)
    return _describe(network, accounts) + _describe_hubs(runner)


def _describe_community(name: str, network: str, accounts: Accounts, runner: WalkRunner) -> str:
    text = f"The members of {name} and their ties to each other, out of {network}."
    if runner.settings.prices.index:
        text += " They were drawn from the service's index. Nodes are those tied to another member."
    else:
        starts = f"{accounts.starts:,} starts lead" if accounts.starts > 1 else "start leads"
        text += f" It holds only those that the {starts} to through other members."
    if accounts.hubs and not runner.is_exhausted:
        text += (
            f" Members with a list over {runner.settings.hub_degree:,} are taken to have the usual "
            "share of their ties within the group."
        )
    return text + " An account that hides its lists counts as an outsider."


def _describe(network: str, accounts: Accounts) -> str:
    part, reach = "The connected component of the start", "the start reaches"
    if (count := accounts.starts) > 1:
        part, reach = f"Everything connected to the {count:,} starts", f"the {count:,} starts reach"
    if not accounts.hidden and not accounts.oversized:
        return f"{part} among {network}."
    text = f"The readable part of {network}: those that {reach} through readable lists."
    if accounts.hidden:
        text += f" Of the accounts met, {accounts.hidden:,} had a hidden list or had gone."
    if accounts.oversized:
        text += (
            f" {accounts.oversized:,} were skipped for their size and took "
            f"{accounts.oversized_draws:.1%} of the draws; no figure includes them."
        )
    return text + " The whole-network figures assume that accounts hide at random."


def _describe_service(network: str, accounts: Accounts, runner: WalkRunner) -> str:
    text = f"The whole service, drawn from its index: {network}. Nodes are those that have a tie."
    if accounts.starts > 1:
        text += f" The {accounts.starts:,} starts were the first accounts counted."
    if accounts.hidden:
        text += (
            f" Accounts that hide their lists, of which {accounts.hidden:,} were met, are "
            "registered but no nodes. The whole-network figures assume that they hide at random."
        )
    if accounts.oversized:
        text += f" {accounts.oversized:,} were skipped for their size, and are no nodes."
    if accounts.hubs and not runner.is_exhausted:
        text += (
            f" Hubs, which have a list over {runner.settings.hub_degree:,}, have their degrees "
            "from their counts, taken to be as stale as other accounts' are."
        )
    return text


def _describe_hubs(runner: WalkRunner) -> str:
    if not (met := len(runner.fetched.counts.hubs)) or runner.is_exhausted:
        return ""
    return (
        f" Hubs, which have a list over {runner.settings.hub_degree:,}, are included by their "
        f"counts ({met:,} met). The accounts that only hubs lead to are estimated from samples of "
        "hubs' lists, in which the first pages of a long list stand for all of it. A whole "
        "community that only hubs lead to would be missed."
    )
