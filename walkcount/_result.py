"""The result of a crawl."""

from dataclasses import asdict, dataclass, field
from typing import Any

from estimators.reading import Caution, DegreeBand, Estimate
from estimators.survey import Survey


@dataclass(frozen=True)
class Calls:
    """Requests sent over the whole run: answered list pages and profiles, and the rest."""

    total: int = 0
    lists: int = 0
    profiles: int = 0
    failed: int = 0


@dataclass(frozen=True)
class Accounts:
    """The accounts that the run met, and the share of its draws that oversized ones took."""

    seen: int = 0
    fetched: int = 0
    hidden: int = 0
    oversized: int = 0
    oversized_draws: float = 0.0
    one_sided_ties: int = 0


@dataclass(frozen=True, repr=False)
class Result:
    """What a run found, what it cost and why it stopped."""

    method: str
    seed: int
    steps: int
    stopped: str
    calls: Calls
    estimates: dict[str, Estimate]
    warnings: list[Caution]
    measured: str
    whole_network: dict[str, Estimate] = field(default_factory=dict)
    degree_distribution: list[DegreeBand] = field(default_factory=list)
    accounts: Accounts = field(default_factory=Accounts)
    first_fetch: str | None = None
    last_fetch: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, exactly as `crawl --json` prints it."""
        return asdict(self)

    def __repr__(self) -> str:
        from walkcount._show.text import result_text  # That package imports this module.

        return result_text(self)

    def _repr_html_(self) -> str:
        from walkcount._show.notebook import result_html

        return result_html(self)


def summarise(survey: Survey, stopped: str, calls: Calls, network: str) -> Result:
    """The result so far. `network` says in words whose accounts these are and what ties them."""
    reading, atlas = survey.reading(), survey.atlas
    accounts = Accounts(
        seen=atlas.size,
        fetched=len(atlas.lists),
        hidden=len(atlas.unreadable) - len(atlas.oversized),
        oversized=len(atlas.oversized),
        oversized_draws=reading.oversized_draws,
        one_sided_ties=atlas.ties.one_sided,
    )
    return Result(
        method=survey.method.name,
        seed=survey.settings.seed,
        steps=survey.steps,
        stopped=stopped,
        calls=calls,
        estimates=reading.estimates,
        warnings=reading.warnings,
        measured=_describe(network, accounts),
        whole_network=reading.whole_network,
        degree_distribution=reading.degree_distribution,
        accounts=accounts,
    )


def _describe(network: str, accounts: Accounts) -> str:
    if not accounts.hidden and not accounts.oversized:
        return f"The connected component of the start among {network}."
    text = f"The readable part of {network}: those that the start reaches through readable lists."
    if accounts.hidden:
        text += f" Of the accounts met, {accounts.hidden:,} had a hidden list or had gone."
    if accounts.oversized:
        text += (
            f" {accounts.oversized:,} were skipped for their size and took "
            f"{accounts.oversized_draws:.1%} of the draws; no figure includes them."
        )
    return text + " The whole-network figures assume that accounts hide at random."
