"""GraphML, through expat. igraph's reader turns long integers into floats and gaps into false."""

from xml.parsers import expat

import numpy as np

from walkcount._base.errors import WalkcountError
from walkcount._graphs.files.links import Links, drop_edge_attributes
from walkcount._graphs.files.source import Source, quoted

_BLOCK = 4 << 20
_BOOLEANS = {"1": "true", "true": "true", "0": "false", "false": "false"}


def read_graphml(source: Source) -> Links:
    document = _Document(source)
    data = source.data.lstrip()
    try:
        for start in range(0, len(data), _BLOCK):
            source.progress("parsing", start, len(data))
            document.parser.Parse(data[start : start + _BLOCK])
        document.parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise source.error(
            f"not valid XML ({cause}); the file may be cut short, so export it again", error.lineno
        ) from error
    return document.links()


class _Document:
    """Collects nodes, edges and the nodes' data. Nested graphs are flattened."""

    def __init__(self, source: Source) -> None:
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._open
        self.parser.EndElementHandler = self._close
        self.parser.CharacterDataHandler = self._read_text
        self.parser.EntityDeclHandler = self._refuse_entity
        self._source = source
        self._path: list[tuple[str, dict[str, str]]] = []
        self._text: list[str] = []
        self._keys: dict[str, dict[str, str]] = {}
        self._defaults: dict[str, str] = {}
        self._values: dict[str, dict[int, str]] = {}
        self._edge_keys: dict[str, None] = {}
        self._places: dict[str, int] = {}
        self._pairs: list[tuple[int, int]] = []
        self._mutual: list[bool] = []
        self._graphs = 0

    def links(self) -> Links:
        places = range(len(self._places))
        attributes = {
            self._name(key): [
                self._typed(key, values.get(place, self._defaults.get(key))) for place in places
            ]
            for key, values in self._values.items()
        }
        drop_edge_attributes(self._source, [self._name(key) for key in self._edge_keys])
        mutual = np.array(self._mutual, dtype=np.bool_)
        return Links.among("GraphML", list(self._places), self._pairs, mutual, attributes)

    def _open(self, tag: str, fields: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        parent = self._path[-1][1] if self._path else {}
        if tag == "node":
            self._place(fields, "id")
        elif tag == "edge":
            self._pairs.append((self._place(fields, "source"), self._place(fields, "target")))
            default = "false" if parent.get("edgedefault") == "undirected" else "true"
            self._mutual.append(fields.get("directed", default).lower() in ("false", "0"))
        elif tag == "key":
            self._keys[fields.get("id", "")] = fields
        elif tag == "hyperedge":
            raise self._error("hyperedges cannot be read; export the graph with plain edges")
        elif tag == "graph" and len(self._path) == 1:
            self._graphs += 1
            if self._graphs > 1:
                raise self._error("a second graph begins here; keep one graph in each file")
        self._path.append((tag, fields))
        self._text.clear()

    def _read_text(self, text: str) -> None:
        self._text.append(text)

    def _close(self, _: str) -> None:
        tag, fields = self._path.pop()
        owner, about = self._path[-1] if self._path else ("", {})
        text = "".join(self._text).strip()
        if (owner, tag) == ("node", "data"):
            self._values.setdefault(fields.get("key", ""), {})[self._places[about["id"]]] = text
        elif (owner, tag) == ("edge", "data"):
            self._edge_keys[fields.get("key", "")] = None
        elif (owner, tag) == ("key", "default") and about.get("for", "all") in ("node", "all"):
            self._defaults[about.get("id", "")] = text
            self._values.setdefault(about.get("id", ""), {})
        self._text.clear()

    def _place(self, fields: dict[str, str], field: str) -> int:
        if not fields.get(field):
            raise self._error(f"a node or edge has no {quoted(field)}; give it one")
        return self._places.setdefault(fields[field], len(self._places))

    def _name(self, key: str) -> str:
        return self._keys.get(key, {}).get("attr.name", key)

    def _typed(self, key: str, text: str | None) -> str | None:
        if text and self._keys.get(key, {}).get("attr.type") == "boolean":
            return _BOOLEANS.get(text.lower(), text)
        return text or None

    def _refuse_entity(self, *_: object) -> None:
        raise self._error("XML entities cannot be declared; write their text in place")

    def _error(self, message: str) -> WalkcountError:
        return self._source.error(message, self.parser.CurrentLineNumber)
