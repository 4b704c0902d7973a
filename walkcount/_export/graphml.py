"""The fetched subgraph as GraphML, with what the run knows of each account."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from xml.sax.saxutils import escape, quoteattr

from walkcount._stored.replaying import Replay
from walkcount._terminal import printable

NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_FLAGS = ("fetched", "unreadable")
# Readers hold numbers as doubles, so one with more digits, or a code such as 007, stays text.
_WHOLE = r"0|-?[1-9][0-9]{0,14}"
_TYPES = {
    "boolean": re.compile("true|false"),
    "long": re.compile(_WHOLE),
    "double": re.compile(rf"{_WHOLE}|-?(0|[1-9][0-9]*)(\.[0-9]+|(\.[0-9]+)?[eE][-+]?[0-9]{{1,2}})"),
}

_Column = dict[int, str]


def graphml_lines(run: Replay, edges: Iterable[list[int]]) -> Iterator[str]:
    ids, columns = [quoteattr(name) for name in run.ids], _columns(run)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for key, (name, (kind, _)) in enumerate(columns.items()):
        shown = quoteattr(_xml_text(name))
        yield f'<key id="a{key}" for="node" attr.name={shown} attr.type="{kind}"/>\n'
    yield '<graph edgedefault="undirected">\n'
    for node in range(run.fetched.size):
        cells = (
            f'<data key="a{key}">{_cell(values[node])}</data>'
            for key, (_, values) in enumerate(columns.values())
            if node in values
        )
        yield f"<node id={ids[node]}>{''.join(cells)}</node>\n"
    yield from (f"<edge source={ids[a]} target={ids[b]}/>\n" for a, b in edges)
    yield "</graph>\n</graphml>\n"


def _columns(run: Replay) -> dict[str, tuple[str, _Column]]:
    """Each column's type and its values by node. The profiles' own keep their names if they can."""
    fetched, nodes = run.fetched, range(run.fetched.size)
    columns = {
        name: ("boolean", {node: str(node in members).lower() for node in nodes})
        for name, members in zip(_FLAGS, (fetched.lists, fetched.unreadable), strict=True)
    }
    attributes: dict[str, _Column] = {}
    for node in nodes:
        for name, value in run.attributes.get(run.ids[node], {}).items():
            if value:
                attributes.setdefault(name, {})[node] = value
    for name in sorted(attributes):
        is_ours = name in (*_FLAGS, "id")
        column = _free(f"profile_{name}", "profile_", attributes) if is_ours else name
        columns[column] = _type_of(attributes[name].values()), attributes[name]
    for name, (kind, values) in _measured(run).items():
        if values:
            columns[_free(name, "walkcount_", columns)] = kind, values
    return columns


def _measured(run: Replay) -> dict[str, tuple[str, _Column]]:
    fetched, names = run.fetched, {one.id: one.name for one in run.largest if one.name}
    nodes = range(fetched.size)
    has_two = fetched.counts.prices.lists > 1
    counts = {node: both for node in nodes if has_two and (both := fetched.counts.of(node))}
    return {
        "degree": ("long", {node: str(len(entries)) for node, entries in fetched.lists.items()}),
        "following": ("long", {node: str(both[0]) for node, both in counts.items()}),
        "followers": ("long", {node: str(both[1]) for node, both in counts.items()}),
        "account_name": ("string", {n: names[run.ids[n]] for n in nodes if run.ids[n] in names}),
    }


def _free(name: str, prefix: str, taken: Mapping[str, object]) -> str:
    while name in taken:
        name = prefix + name
    return name


def _type_of(values: Collection[str]) -> str:
    return next(
        (kind for kind, form in _TYPES.items() if all(map(form.fullmatch, values))), "string"
    )


def _cell(value: str) -> str:
    return escape(_xml_text(value), {"\r": "&#13;"})


def _xml_text(text: str) -> str:
    return NOT_IN_XML.sub(lambda match: printable(match[0]), text)
