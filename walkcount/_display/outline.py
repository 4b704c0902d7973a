"""What is said about a result, and in what order, on a terminal, in a notebook or in a report."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

from walkcount._base.words import counted
from walkcount._display.spread import starts_line
from walkcount._estimators.grouping.groups import group_key, split_key
from walkcount._estimators.quantities.table import BEHIND_HUBS, is_about_groups, quantity_of
from walkcount._estimators.registry import DEFAULT_METHOD
from walkcount._estimators.results.estimates import Estimate
from walkcount._run.findings import Findings, LargeAccount
from walkcount._run.stopping import StopReason

NETWORK = "Network"
READABLE = "Readable part"
WHOLE = "Whole network, extrapolated"
SIZES = "Group sizes"
OVERLAPS = "Accounts in both of two groups"
MEANS = "Means"
BREAKDOWN = "Accounts by value"
HOMOPHILY = "Homophily (1 is chance)"
BETWEEN = "Ties between groups"
WITHIN = "Ties within groups"
TRIANGLES = "Triangles among groups"
WEDGES = "Paths of two ties among groups"
DISTRIBUTIONS = "Distributions"
TRIADS = "Triads"
SERVERS = "Entries on other servers"
LARGEST = "Most followed accounts met"
OVERALL = (NETWORK, READABLE, WHOLE)

# Patterns grow as the cube of the groups, so a brief outline keeps only the largest.
_BRIEF_ROWS = {OVERLAPS: 15, BETWEEN: 15, HOMOPHILY: 15, TRIANGLES: 10, WEDGES: 6}


@dataclass(frozen=True)
class Section:
    """Estimates that belong together, and how many smaller ones were left out."""

    title: str
    estimates: Mapping[str, Estimate]
    omitted: int = 0

    def largest(self, count: int) -> "Section":
        if len(self.estimates) <= count:
            return self
        ranked = sorted(self.estimates.items(), key=lambda item: -(item[1].value or 0))
        return Section(self.title, dict(ranked[:count]), self.omitted + len(ranked) - count)


def sections(result: Findings) -> list[Section]:
    """The estimates under their titles, beginning with what the run was asked."""
    overall = READABLE if result.whole_network else NETWORK
    asked = SIZES, MEANS, BREAKDOWN, OVERLAPS, BETWEEN, WITHIN, HOMOPHILY
    titles = *asked, overall, WHOLE, SERVERS, DISTRIBUTIONS, TRIADS, TRIANGLES, WEDGES
    sorted_out: dict[str, dict[str, Estimate]] = {title: {} for title in titles}
    sorted_out[WHOLE] = result.whole_network
    for key, estimate in result.estimates.items():
        if not _is_idle(result, key):
            sorted_out[group_title(key, result.estimates) or _own_title(key, overall)][key] = (
                estimate
            )
    return [Section(title, estimates) for title, estimates in sorted_out.items() if estimates]


def _own_title(key: str, overall: str) -> str:
    quantity = quantity_of(key)
    if quantity.is_about_servers:
        return SERVERS
    return (
        DISTRIBUTIONS if quantity.is_of_distribution else TRIADS if quantity.variants else overall
    )


def _is_idle(result: Findings, key: str) -> bool:
    """Whether it measures a complication that this run has not met."""
    estimate = result.estimates[key]
    if key == BEHIND_HUBS:
        return not result.accounts.hubs or (estimate.value or 0) < 1
    return key in ("hidden_share", "unknown_share") and not estimate.value


def brief_sections(result: Findings) -> list[Section]:
    return [
        section.largest(_BRIEF_ROWS.get(section.title, len(section.estimates)))
        for section in sections(result)
    ]


def largest_tables(result: Findings) -> dict[str, list[list[str]]]:
    """By title, the most followed accounts of each group and of all."""
    lists = {f"{LARGEST} in {name}": found for name, found in result.largest_by_group.items()}
    lists[LARGEST] = result.largest
    return {title: _largest_rows(found) for title, found in lists.items() if found}


def _largest_rows(accounts: Sequence[LargeAccount]) -> list[list[str]]:
    """A heading, and a row for each account, in the columns that any of them has."""
    names = ("followers", "following", "degree")
    columns = [n for n in names if any(getattr(one, n) is not None for one in accounts)]

    def cell(count: int | None) -> str:
        return "" if count is None else f"{count:,}"

    rows = ([a.name or a.id, *(cell(getattr(a, n)) for n in columns)] for a in accounts)
    return [["account", *columns], *rows]


def cost_sentence(result: Findings) -> str:
    calls = result.calls
    kinds = {
        "for lists": calls.lists,
        "for profiles": calls.profiles,
        "for tie checks": calls.tie_checks,
        "for the index": calls.index,
        "for other things": calls.other,
        "failed": calls.failed,
    }
    parts = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
    detail = f" ({parts})" if calls.lists != calls.total else ""
    steps = f" for {counted(result.steps, 'step')}" * (result.stopped == "steps")
    method = f", by the method {result.method}" * (result.method != DEFAULT_METHOD)
    return f"{counted(calls.total, 'call')}{detail}{steps}{method}, with the seed {result.seed}."


def fetch_dates(result: Findings) -> str | None:
    """When the lists were fetched: "on DAY" or "from DAY to DAY"."""
    if not result.first_fetch or not result.last_fetch:
        return None
    first, last = (moment.partition("T")[0] for moment in (result.first_fetch, result.last_fetch))
    return f"on {first}" if first == last else f"from {first} to {last}"


def facts(result: Findings) -> dict[str, str]:
    """What the figures cost and what they are figures of."""
    dates = fetch_dates(result)
    said = {
        "Spent": f"{cost_sentence(result)} {StopReason(result.stopped).sentence}",
        "Measured": result.measured + (f" Fetched {dates}." if dates else ""),
        "Starts": starts_line(result),
        "Version": f"walkcount {result.version}",
    }
    return {label: text for label, text in said.items() if text}


def group_title(key: str, others: Container[str] = ()) -> str | None:
    """The section of a figure about groups; None for one about the network.

    `others` are the result's keys, which tell a group named `R&D` from an overlap.
    """
    quantity, names = split_key(key)
    if not is_about_groups(key):
        return None
    if quantity == "edges":
        return BETWEEN if len(set(names)) > 1 else WITHIN
    if "=" in key:
        return BREAKDOWN
    if quantity == "nodes" and "&" in key and group_key("share", *names) not in others:
        return OVERLAPS
    titles = {"triangles": TRIANGLES, "wedges": WEDGES, "homophily": HOMOPHILY, "mean": MEANS}
    return titles.get(quantity, SIZES)
