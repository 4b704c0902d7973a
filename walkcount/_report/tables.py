"""The report's tables, as rows of text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from walkcount._display.numbers import FormattedEstimate, formatted
from walkcount._display.outline import SIZES, Section, group_title
from walkcount._display.result import Result
from walkcount._estimators.estimates import DegreeBand, Estimate
from walkcount._estimators.groups import group_key, split_key

_MOST_PATTERN_ROWS = 200


class Cell(NamedTuple):
    """A figure, and how strongly to shade it, from 0 to 1."""

    figure: FormattedEstimate
    shade: float


@dataclass(frozen=True)
class Grid:
    """Figures by row and column. None stands where the run asked for none."""

    columns: list[str]
    rows: dict[str, list[Cell | None]]


class Part(NamedTuple):
    """One part of a whole."""

    label: str
    number: int
    share: float


def group_names(estimates: Mapping[str, Estimate]) -> list[str]:
    return list(dict.fromkeys(name for key in estimates for name in split_key(key)[1]))


def size_grid(estimates: Mapping[str, Estimate]) -> Grid | None:
    """Each group's accounts and share."""
    keys = {
        name: [group_key("nodes", name), group_key("share", name)]
        for name in group_names(estimates)
    }
    return _grid(["Accounts", "Share of accounts"], keys, estimates, shaded=False)


def tie_grid(estimates: Mapping[str, Estimate]) -> Grid | None:
    """Ties between each pair of groups, on both sides of the diagonal."""

    def key(row: str, column: str) -> str:
        forward = group_key("edges", row, column)
        return forward if forward in estimates else group_key("edges", column, row)

    names = group_names(estimates)
    keys = {row: [key(row, column) for column in names] for row in names}
    return _grid(names, keys, estimates, shaded=True)


def other_group_figures(estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
    """What the grids have no place for: the unknown share, and a method's own figures."""
    return {
        key: estimate
        for key, estimate in estimates.items()
        if group_title(key) == SIZES and split_key(key)[0] not in ("nodes", "share")
    }


def pattern_listing(section: Section) -> tuple[str, dict[str, FormattedEstimate], int]:
    """A section's title, its largest figures by their groups, and how many are left out."""
    section = section.largest(_MOST_PATTERN_ROWS)
    rows = {", ".join(split_key(key)[1]): formatted(key, e) for key, e in section.estimates.items()}
    return section.title, rows, section.omitted


def degree_rows(bands: Sequence[DegreeBand]) -> dict[str, FormattedEstimate]:
    return {_band_name(band): formatted("share", band.share) for band in bands}


def call_parts(result: Result) -> list[Part]:
    calls = result.calls
    return _parts(
        {
            "Pages of lists": calls.lists,
            "Profiles": calls.profiles,
            "Tie checks": calls.tie_checks,
            "Failed": calls.failed,
        }
    )


def account_parts(result: Result) -> list[Part]:
    accounts = result.accounts
    asked = {
        "List fetched": accounts.fetched,
        "Hidden or gone": accounts.hidden,
        "Skipped for size": accounts.oversized,
        "Hubs": accounts.hubs * (result.stopped != "exhausted"),
    }
    return _parts(asked | {"Only named in a list": accounts.seen - sum(asked.values())})


def _grid(
    columns: list[str], keys: dict[str, list[str]], estimates: Mapping[str, Estimate], shaded: bool
) -> Grid | None:
    values = {k: estimates[k].value or 0 for row in keys.values() for k in row if k in estimates}
    if not values:
        return None
    largest = max(values.values()) or 1
    cells = {
        key: Cell(formatted(key, estimates[key]), shaded * (max(value, 0) / largest) ** 0.5)
        for key, value in values.items()
    }
    return Grid(columns, {name: [cells.get(key) for key in row] for name, row in keys.items()})


def _band_name(band: DegreeBand) -> str:
    if band.min_degree == band.max_degree:
        return f"{band.min_degree:,}"
    return f"{band.min_degree:,}–{band.max_degree:,}"


def _parts(counts: dict[str, int]) -> list[Part]:
    total = sum(counts.values()) or 1
    return [Part(label, count, count / total) for label, count in counts.items()]
