"""HTML from templates, in which text from users and services stays text."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from walkcount._display import outline
from walkcount._display.numbers import formatted
from walkcount._terminal import printable


@cache
def template(name: str, package: str = "walkcount._display") -> Template:
    environment = Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"formatted": formatted, "outline": outline}
    return environment.get_template(name)


def _as_text(value: Any) -> Any:
    """Escaping leaves control characters alone, and one of those can reverse a line of figures."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
