"""GML and Pajek, parsed by igraph from text prepared so that it loses nothing."""

import html
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

import igraph
import numpy as np

from walkcount._graphs.files.library import as_texts
from walkcount._graphs.files.links import Links, check_declared_nodes, drop_edge_attributes
from walkcount._graphs.files.source import Source, quoted

_GML_NUMBER = re.compile(
    rb'"[^"]*"|(?m:^[ \t]*#.*)|\b(?P<key>[A-Za-z_]\w*)(?P<gap>\s+)(?P<number>[-+.\d][^\s\[\]]*)'
)
_GML_ID = re.compile(
    rb'"[^"]*"|(?m:^[ \t]*#.*)|\b(?P<key>(?:id|source|target)\s+)(?P<id>"[^"]*"|[^\s\[\]]+)'
)
_GML_TEXT_ID = re.compile(rb"\bnode\s*\[[^\]]{0,1000}?\bid\s++(?![-+]?\d+[\s\]])")
_GML_STRUCTURE = (b"id", b"source", b"target", b"directed", b"Version")
_GML_DIGITS = 15
_PAJEK_SECTION = re.compile(rb"(?m)^[ \t]*\*(\w+).*\n")
_PAJEK_VERTICES = re.compile(rb"(?i)\*vertices[ \t]+(\d{1,30})\b.*\n")
_PAJEK_RELATION = re.compile(rb"(?m)^[ \t]*\d+[ \t]*:")
_PAJEK_LINKS = (b"edges", b"edgeslist", b"arcs", b"arcslist", b"matrix")


def read_gml(source: Source) -> Links:
    text, named = _with_numbered_ids(source.data)
    text = _GML_NUMBER.sub(lambda match: _quote_number(source, match), text)
    graph = _parse(source, "GML", text)
    attributes = {
        name: [value and html.unescape(value) for value in as_texts(graph.vs[name])]
        for name in graph.vs.attributes()
    }
    numbers = attributes.pop("id", None) or [None] * graph.vcount()
    if None in numbers:
        raise source.error("a node has no id; give each node one")
    ids = _ids(source, [named[int(n)] if named else n for n in map(str, numbers)], attributes)
    drop_edge_attributes(source, graph.es.attributes())
    return Links.among("GML", ids, graph.get_edgelist(), not graph.is_directed(), attributes)


def read_pajek(source: Source) -> Links:
    """igraph gives a whole file the direction of its last section, so each is parsed alone."""
    # It also takes a blank line for the end of the file.
    source.data = re.sub(rb"(?m)^[ \t]*\n", b"%\n", source.data)
    vertices, *sections = _pajek_sections(source)
    size = _PAJEK_VERTICES.search(source.data, vertices.start, vertices.stop)
    if size is None:
        raise source.error("*Vertices needs the number of nodes", source.line_at(vertices.start))
    check_declared_nodes(source, int(size[1]), source.line_at(vertices.start))
    nodes = _parse(source, "Pajek", _at_its_line(source, b"", vertices)).vs
    names = {"label": as_texts(nodes["name"])} if "name" in nodes.attributes() else {}
    ids = _ids(source, [str(number + 1) for number in range(len(nodes))], names)
    pairs: list[tuple[int, int]] = []
    mutual: list[bool] = []
    for section in sections:
        graph = _parse(source, "Pajek", _at_its_line(source, size[0], section))
        pairs += graph.get_edgelist()
        mutual += [not graph.is_directed()] * graph.ecount()
        drop_edge_attributes(source, graph.es.attributes())
    return Links.among("Pajek", ids, pairs, np.array(mutual, dtype=np.bool_), names)


def _with_numbered_ids(data: bytes) -> tuple[bytes, list[str]]:
    """igraph takes only integers as ids. Give the text with others numbered, and what they were."""
    if not _GML_TEXT_ID.search(re.sub(rb'"[^"]*"', b'""', data)):
        return data, []
    numbers: dict[bytes, int] = {}

    def numbered(match: re.Match[bytes]) -> bytes:
        if match["key"] is None:
            return match[0]
        return b"%s%d" % (match["key"], numbers.setdefault(match["id"].strip(b'"'), len(numbers)))

    return _GML_ID.sub(numbered, data), [html.unescape(name.decode()) for name in numbers]


def _quote_number(source: Source, match: re.Match[bytes]) -> bytes:
    """igraph passes every number through a float, but leaves strings alone."""
    if match["key"] is None:
        return match[0]
    if match["key"] not in _GML_STRUCTURE:
        return b'%s%s"%s"' % match.group("key", "gap", "number")
    if match["key"] == b"id" and len(match["number"]) > _GML_DIGITS:
        raise source.error(
            f"a GML id may have {_GML_DIGITS} digits; number the nodes, and put long ids in label",
            source.line_at(match.start()),
        )
    return match[0]


def _pajek_sections(source: Source) -> list[slice]:
    """The first network's *Vertices, then its sections of edges."""
    marks = list(_PAJEK_SECTION.finditer(source.data))
    ends = [mark.start() for mark in marks[1:]] + [len(source.data)]
    sections: list[slice] = []
    for mark, end in zip(marks, ends, strict=True):
        kind, line = mark[1].lower(), source.line_at(mark.start())
        if kind in _PAJEK_LINKS if sections else kind == b"vertices":
            sections.append(slice(mark.start(), end))
        elif sections:
            source.dropped.append(f"all from {quoted(mark[0].decode().strip())} on line {line}")
            break
    if not sections:
        raise source.error("this Pajek file has no *Vertices line; add one above the edges")
    return sections


def _at_its_line(source: Source, preface: bytes, section: slice) -> bytes:
    """The section below as many lines as in the file, so that errors name the right one."""
    padding = b"%\n" * (source.line_at(section.start) - 1 - preface.count(b"\n"))
    text = source.data[section].lstrip()
    if preface:  # Leave out a relation's number and name, as in `*Arcs :2 "likes"` and `2: 4 5`.
        text = _PAJEK_SECTION.sub(rb"*\1\n", text, count=1)
        text = _PAJEK_RELATION.sub(b"", text)
    return padding + preface + text


def _parse(source: Source, format: str, text: bytes) -> Any:
    source.progress("parsing", 0, None)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # What is left to warn of: nested drawing attributes, and entities that we resolve.
        warnings.simplefilter("ignore", RuntimeWarning)
        path = Path(folder, "graph")
        path.write_bytes(text)
        try:
            return getattr(igraph.Graph, f"Read_{format}")(str(path))
        except (igraph.InternalError, ValueError, OverflowError) as error:
            cause = re.sub(r"^Error at \S+ |\.? -- .*$", "", str(error))
            raise source.error(f"not valid {format} ({cause}); mend or export it again") from error


def _ids(source: Source, numbers: list[str], attributes: dict[str, list[str | None]]) -> list[str]:
    """The nodes' labels if they tell them apart, since the numbers are only the file's own."""
    for name in ("label", "name"):
        labels = [label for label in attributes.get(name, ()) if label]
        if labels and len(set(labels)) == len(numbers):
            source.remarks.append(f"each node's {name} is its id, such as {quoted(labels[0])}")
            del attributes[name]
            return labels
        if labels:
            source.remarks.append(f"some nodes share a {name} or lack one, so it is not the id")
    return numbers
