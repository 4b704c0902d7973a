"""The `Link` header of RFC 8288. httpx's own parser misses several of its legal forms."""

import re

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_LINK = re.compile(rf'<(?P<target>[^>]*)>(?P<parameters>(?:{_QUOTED}|[^,"<])*)')
_PARAMETER = re.compile(rf';\s*([^\s=;]+)\s*(?:=\s*({_QUOTED}|[^;"]*))?')


def read_links(header: str) -> dict[str, str]:
    """The first target of each relation, by the relation's name in lower case."""
    links: dict[str, str] = {}
    for link in _LINK.finditer(header):
        parameters: dict[str, str] = {}
        for name, value in _PARAMETER.findall(link["parameters"]):
            parameters.setdefault(name.lower(), re.sub(r"\\(.)", r"\1", value.strip("\"' \t")))
        # A link with an anchor is about another resource than this page.
        if not parameters.get("anchor"):
            for relation in parameters.get("rel", "").lower().split():
                links.setdefault(relation, link["target"].strip())
    return links
