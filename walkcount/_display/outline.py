"""What is said about a result, and in what order, on a terminal, in a notebook or in a report."""

from collections.abc import Container, Mapping
from dataclasses import dataclass

from walkcount._base.words import counted
from walkcount._display.spread import allowances_line, starts_line
from walkcount._estimators.grouping.groups import group_key, split_key
from walkcount._estimators.quantities.table import is_about_groups
from walkcount._estimators.results.estimates import Estimate
from walkcount._run.findings import Findings
from walkcount._run.stopping import StopReason

NETWORK = "Network"
READABLE = "Readable part"
WHOLE = "Whole network, extrapolated"
SIZES = "Group sizes"
OVERLAPS = "Accounts in both of two groups"
MEANS = "Means"
BREAKDOWN = "Accounts by value"
HOMOPHILY = "Ties over those expected from degrees"
BETWEEN = "Ties between groups"
WITHIN = "Ties within groups"
TRIANGLES = "Triangles by corners' groups"
WEDGES = "Wedges by end, centre, end"
LARGEST = "Largest accounts met"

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
    """Every estimate, under the titles that have any."""
    overall = READABLE if result.whole_network else NETWORK
    titles = (
        overall,
        WHOLE,
        MEANS,
        SIZES,
        OVERLAPS,
        BETWEEN,
        WITHIN,
        HOMOPHILY,
        TRIANGLES,
        WEDGES,
        BREAKDOWN,
    )
    sorted_out: dict[str, dict[str, Estimate]] = {title: {} for title in titles}
    sorted_out[WHOLE] = result.whole_network
    for key, estimate in result.estimates.items():
        sorted_out[group_title(key, result.estimates) or overall][key] = estimate
    return [Section(title, estimates) for title, estimates in sorted_out.items() if estimates]


def brief_sections(result: Findings) -> list[Section]:
    return [
        section.largest(_BRIEF_ROWS.get(section.title, len(section.estimates)))
        for section in sections(result)
    ]


def largest_rows(result: Findings) -> list[list[str]]:
    """A heading, and a row for each large account, in the columns that any of them has."""
    names = ("followers", "following", "degree")
    columns = [n for n in names if any(getattr(one, n) is not None for one in result.largest)]

    def cell(count: int | None) -> str:
        return "" if count is None else f"{count:,}"

    rows = ([a.name or a.id, *(cell(getattr(a, n)) for n in columns)] for a in result.largest)
    return [["account", *columns], *rows]


def cost_sentence(result: Findings) -> str:
    calls = result.calls
    kinds = {
        "for lists": calls.lists,
        "for profiles": calls.profiles,
        "for tie checks": calls.tie_checks,
        "for the index": calls.index,
        "failed": calls.failed,
    }
    parts = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
    detail = f" ({parts})" if calls.lists != calls.total else ""
    return (
        f"{counted(calls.total, 'call')}{detail} and {counted(result.steps, 'step')} "
        f"of {result.method}, seed {result.seed}."
    )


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
        "Intervals": allowances_line(result),
        "Version": f"walkcount {result.version}",
    }
    return {label: text for label, text in said.items() if text}


def group_title(key: str, others: Container[str] = ()) -> str | None:
    """The section of a figure about groups; None for one about the network.

    `others` are the result's keys, which tell a group named `R&D` from an overlap.
    """
    quantity, names = split_key(key)
    if not names:
        return SIZES if is_about_groups(key) else None
    if quantity == "edges":
        return BETWEEN if len(set(names)) > 1 else WITHIN
    if "=" in key:
        return BREAKDOWN
    if quantity == "nodes" and "&" in key and group_key("share", *names) not in others:
        return OVERLAPS
    titles = {"triangles": TRIANGLES, "wedges": WEDGES, "homophily": HOMOPHILY, "mean": MEANS}
    return titles.get(quantity, SIZES)
