"""The report's tables, as rows of text."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from walkcount._display.numbers import FormattedEstimate, formatted
from walkcount._display.outline import BREAKDOWN, MEANS, OVERLAPS, SIZES, Section, group_title
from walkcount._display.paper import capitalised
from walkcount._display.result import Result
from walkcount._estimators.grouping.groups import group_key, split_key
from walkcount._estimators.quantities.table import plain_name
from walkcount._estimators.results.estimates import Estimate
from walkcount._run.keys import ByQuantity

_MOST_PATTERN_ROWS = 200
_TRIADS = {
    "021D": "A ← B → C",
    "021U": "A → B ← C",
    "021C": "A → B → C",
    "111D": "A ↔ B ← C",
    "111U": "A ↔ B → C",
    "201": "A ↔ B ↔ C",
    "030T": "A → B ← C, A → C",
    "030C": "A → B → C → A",
    "120D": "A ← B → C, A ↔ C",
    "120U": "A → B ← C, A ↔ C",
    "120C": "A → B → C, A ↔ C",
    "210": "A → B ↔ C, A ↔ C",
    "300": "A ↔ B ↔ C ↔ A",
}
_SIZE_COLUMNS = ["Accounts", "Share of accounts"]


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
    keys = (
        k for k in estimates if group_title(k, estimates) not in (None, OVERLAPS, MEANS, BREAKDOWN)
    )
    return list(dict.fromkeys(name for key in keys for name in split_key(key)[1]))


def size_grid(estimates: Mapping[str, Estimate]) -> Grid | None:
    """Each group's accounts and share."""
    keys = {
        name: [group_key("nodes", name), group_key("share", name)]
        for name in group_names(estimates)
    }
    return _grid(_SIZE_COLUMNS, keys, estimates, shaded=False)


def tie_grid(estimates: Mapping[str, Estimate]) -> Grid | None:
    """Ties between each pair of groups, on both sides of the diagonal."""
    return _pair_grid(estimates, lambda row, column: group_key("edges", row, column))


def homophily_grid(estimates: Mapping[str, Estimate]) -> Grid | None:
    return _pair_grid(estimates, lambda row, column: group_key("homophily", row, column))


def overlap_grid(estimates: Mapping[str, Estimate]) -> Grid | None:
    """The accounts in both of two groups, with each group's own on the diagonal."""

    def key(row: str, column: str) -> str:
        names = [row] if row == column else [f"{row}&{column}", f"{column}&{row}"]
        keys = [group_key("nodes", name) for name in names]
        return keys[0] if keys[0] in estimates else keys[-1]

    has_any = any(group_title(key, estimates) == OVERLAPS for key in estimates)
    return _pair_grid(estimates, key) if has_any else None


def mean_rows(estimates: Mapping[str, Estimate]) -> dict[str, FormattedEstimate]:
    means = {key: one for key, one in estimates.items() if group_title(key) == MEANS}
    return {split_key(key)[1][0]: formatted(key, one) for key, one in means.items()}


def breakdown_grids(estimates: Mapping[str, Estimate]) -> dict[str, Grid | None]:
    """For each attribute of `--by`, the accounts and the share of each value."""
    keys: dict[str, dict[str, list[str]]] = {}
    for name in (split_key(key)[1][0] for key in estimates if group_title(key) == BREAKDOWN):
        attribute, _, value = name.partition("=")
        keys.setdefault(attribute, {})[value] = [group_key("nodes", name), group_key("share", name)]
    return {
        name: _grid(_SIZE_COLUMNS, rows, estimates, shaded=False) for name, rows in keys.items()
    }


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


def named_rows(estimates: Mapping[str, Estimate]) -> dict[str, FormattedEstimate]:
    return {capitalised(plain_name(key)): formatted(key, one) for key, one in estimates.items()}


def triad_rows(estimates: Mapping[str, Estimate]) -> dict[str, FormattedEstimate]:
    codes = {key: split_key(key)[1][0] for key in estimates}
    return {f"{code}: {_TRIADS[code]}": formatted(k, estimates[k]) for k, code in codes.items()}


def curve_grid(result: Result) -> Grid | None:
    shares = {
        kind: {point.at_least: Cell(formatted("share", point.share), 0) for point in points}
        for kind, points in result.distributions.items()
    }
    points = sorted({point for curve in shares.values() for point in curve})
    rows = {f"{point:,}": [curve.get(point) for curve in shares.values()] for point in points}
    return Grid([*map(capitalised, shares)], rows) if rows else None


def clustering_rows(result: Result) -> dict[str, FormattedEstimate]:
    return {
        f"{band.min_degree:,}–{band.max_degree:,}": formatted("avg_clustering", band.clustering)
        for band in result.clustering_by_degree
    }


def call_parts(result: Result) -> list[Part]:
    calls = result.calls
    return _parts(
        {
            "Pages of lists": calls.lists,
            "Profiles": calls.profiles,
            "Tie checks": calls.tie_checks,
            "Pages of the index": calls.index,
            "Failed": calls.failed,
        }
    )


def account_parts(result: Result) -> list[Part]:
    accounts = result.accounts
    asked = {
        "List fetched": accounts.fetched,
        "Hidden or gone": accounts.hidden,
        "Skipped for size": accounts.oversized,
        "Outside the group": accounts.outside,
        "Hubs": accounts.hubs * (result.stopped != "exhausted"),
    }
    return _parts(asked | {"Only named in a list": accounts.seen - sum(asked.values())})


def _pair_grid(estimates: Mapping[str, Estimate], key: Callable[[str, str], str]) -> Grid | None:
    names = group_names(estimates)
    keys = {row: [key(row, column) for column in names] for row in names}
    return _grid(names, keys, ByQuantity(estimates), shaded=True)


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


def _parts(counts: dict[str, int]) -> list[Part]:
    total = sum(counts.values()) or 1
    return [Part(label, count, count / total) for label, count in counts.items() if count]
