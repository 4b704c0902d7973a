"""A run's trace of estimates and its fetched subgraph, in formats that other tools read."""

import csv
import json
import re
from collections.abc import Iterator
from dataclasses import asdict, astuple, fields
from pathlib import Path

import numpy as np

from walkcount._base.errors import WalkcountError
from walkcount._display.spreadsheets import FORMULA
from walkcount._estimators.arrays import Adjacency, Ints
from walkcount._export.graphml import NOT_IN_XML, graphml_lines
from walkcount._graphs.files import read_graph
from walkcount._run.findings import LargeAccount
from walkcount._saving import replacing
from walkcount._stored.replaying import Replay

TRACE_SUFFIXES = (".csv", ".jsonl")
GRAPH_SUFFIXES = (".csv", ".txt", ".graphml")
LARGEST_SUFFIXES = (".csv", ".jsonl")

_SPLITS_A_LINE = re.compile(r"\s|^[#%]")
_NOT_IN_UTF8 = re.compile(r"[\ud800-\udfff]")
_EDGES_AT_ONCE = 100_000


def write_trace(run: Replay, path: Path) -> None:
    """Write the estimates as they stood at points along the run, unrounded."""
    with replacing(path) as draft:
        if path.suffix.lower() == ".csv":
            _write_trace_csv(run, draft)
        else:
            draft.write_text("".join(_trace_lines(run)), encoding="utf-8")


def write_graph(run: Replay, path: Path) -> None:
    """Write every tie that a fetched list shows. The file is kept only if it reads back true."""
    if not run.fetched.lists:
        raise WalkcountError(f"cannot write {path}: the run has fetched no list yet")
    graph = run.fetched.adjacency()
    writer = {".csv": _write_csv, ".txt": _write_text, ".graphml": _write_graphml}
    try:
        with replacing(path) as draft:
            _refuse_ids(run, _NOT_IN_UTF8, "is not valid Unicode")
            writer[path.suffix.lower()](run, graph.edges(), draft)
            _check_round_trip(run, graph, draft)
    except _Unfit as error:
        raise WalkcountError(f"cannot write {path}: {error}") from error


def write_largest(run: Replay, path: Path) -> None:
    """Write the most followed accounts met, in order."""
    texts = (text for account in run.largest for text in (account.id, account.name or ""))
    is_csv = path.suffix.lower() == ".csv"
    if is_csv and (unfit := next(filter(FORMULA.search, texts), None)):
        raise WalkcountError(
            f"cannot write {path}: {unfit!r} would be a formula in a spreadsheet; use .jsonl"
        )
    with (
        replacing(path) as draft,
        draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        if is_csv:
            header = [column.name for column in fields(LargeAccount)]
            csv.writer(file, lineterminator="\n").writerows([header, *map(astuple, run.largest)])
        else:
            file.writelines(json.dumps(asdict(account)) + "\n" for account in run.largest)


class _Unfit(Exception):
    """The format cannot carry the run's ids."""


def _write_trace_csv(run: Replay, path: Path) -> None:
    # A name appears only inside a quantity's brackets, in quotes, so it never starts a cell.
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        file.write("calls,scope,quantity,value,low,high\n")
        table = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        for calls, snapshot in run.trace:
            scopes = {"measured": snapshot.estimates, "whole_network": snapshot.whole_network}
            for scope, estimates in scopes.items():
                table.writerows((calls, scope, key, *astuple(e)) for key, e in estimates.items())


def _trace_lines(run: Replay) -> Iterator[str]:
    for calls, snapshot in run.trace:
        parts = asdict(snapshot)
        kept = {name: parts[name] for name in ("estimates", "whole_network")}
        warnings = [warning.to_dict() for warning in snapshot.warnings]
        yield json.dumps({"calls": calls, **kept, "warnings": warnings}) + "\n"


def _write_csv(run: Replay, edges: Ints, path: Path) -> None:
    _refuse_ids(run, FORMULA, "would be a formula in a spreadsheet; use .graphml or .txt")
    cells = [name if name.isalnum() else '"' + name.replace('"', '""') + '"' for name in run.ids]
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("source,target\n")
        file.writelines(f"{cells[a]},{cells[b]}\n" for a, b in _pairs(edges))


def _write_text(run: Replay, edges: Ints, path: Path) -> None:
    _refuse_ids(run, _SPLITS_A_LINE, "has a space or starts a comment; use .graphml or .csv")
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(f"{run.ids[a]}\t{run.ids[b]}\n" for a, b in _pairs(edges))


def _write_graphml(run: Replay, edges: Ints, path: Path) -> None:
    _refuse_ids(run, NOT_IN_XML, "has a character that XML forbids; use .csv")
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(graphml_lines(run, _pairs(edges)))


def _pairs(edges: Ints) -> Iterator[list[int]]:
    for first in range(0, len(edges), _EDGES_AT_ONCE):
        yield from edges[first : first + _EDGES_AT_ONCE].tolist()


def _refuse_ids(run: Replay, pattern: re.Pattern[str], reason: str) -> None:
    if (unfit := next(filter(pattern.search, run.ids), None)) is not None:
        raise _Unfit(f"the id {unfit!r} {reason}")


def _check_round_trip(run: Replay, graph: Adjacency, path: Path) -> None:
    """Readers trim spaces and guess at headers and separators, so odd ids need a trial."""
    advice = "" if path.suffix.lower() == ".graphml" else "; use .graphml"
    try:
        read, _ = read_graph(path)
    except WalkcountError as error:
        raise _Unfit(f"its ids would make it unreadable{advice}") from error
    # An account that was met only in a sample of a hub's list has no tie, and so no row.
    tied = np.flatnonzero(graph.degrees)
    if lost := {run.ids[node] for node in tied.tolist()} - set(read.ids):
        raise _Unfit(f"the id {min(lost)!r} would not read back the same{advice}")
    degrees = read.arcs.degrees
    if not np.array_equal(np.sort(degrees[degrees > 0]), np.sort(graph.degrees[tied])):
        raise _Unfit(f"its ties would not read back the same{advice}")
