"""Reading `--define NAME:EXPRESSION`: conditions and groups joined by and, or, not and brackets."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import NoReturn

from walkcount._base.errors import UsageError

from .group import DEGREE, Expression, Group, leaves
from .words import folded

_LONGEST, _DEEPEST, _MOST_TERMS = 100_000, 40, 1000
_DEFINITION = re.compile(r"\s*([^:,\[\]=\s][^:,\[\]=]*):(.*\S.*)", re.DOTALL)
_TOKEN = re.compile(
    r"""\s*(?:"(?P<a>[^"]*)"|'(?P<b>[^']*)'|[“„](?P<c>[^”“]*)[”“]|‘(?P<d>[^’]*)’"""
    r"""|(?P<sign>!=|[()=~,<>])|(?P<word>(?:\\,|!(?!=)|[^\s()=~,<>!"“])+))"""
)
_KEYWORDS = ("and", "or", "not", "has")


def parse_definitions(specs: list[str], named: Mapping[str, Group]) -> list[Group]:
    """Each may use the `named` groups and the others, in any order."""
    texts = {}
    for spec in specs:
        if len(spec) > _LONGEST:
            raise UsageError(f"a definition may have {_LONGEST:,} characters, not {len(spec):,}")
        if not (found := _DEFINITION.fullmatch(spec)):
            raise UsageError(
                f"--define {spec!r} is not NAME:EXPRESSION, as in 'br:country=BR and age=..29'"
            )
        if (name := found[1].strip()) in texts or name in named:
            raise UsageError(f"group {name!r} is defined twice")
        texts[name] = found[2].strip()
    groups = dict(named)
    return [_Parser(name, texts, groups, ()).group() for name in texts]


class _Parser:
    """`within` has the definitions that are waiting for this one."""

    def __init__(
        self, name: str, texts: Mapping[str, str], groups: dict[str, Group], within: tuple[str, ...]
    ) -> None:
        self._name, self._texts, self._groups, self._within = name, texts, groups, (*within, name)
        # Each token is its kind and its text, and they are taken from the end.
        self._tokens: list[tuple[str, str]] = []
        text, at = texts[name], 0
        while at < len(text):
            if not (found := _TOKEN.match(text, at)):
                self._refuse("has a quote that is not closed")
            kind, at = found.lastgroup or "", found.end()
            token = found[kind]
            if kind == "sign" or (kind == "word" and token.lower() in _KEYWORDS):
                kind = token.lower()
            self._tokens.append(("quoted" if kind in ("a", "b", "c", "d") else kind, token))
        self._tokens.reverse()

    def group(self) -> Group:
        if self._name not in self._groups:
            expression = self._joined("or", 0)
            if self._tokens:
                self._refuse_next("the word and, or the word or")
            if next(islice(leaves(expression), _MOST_TERMS, None), None):
                self._refuse(f"has over {_MOST_TERMS:,} terms")
            written = self._texts[self._name]
            self._groups[self._name] = Group(self._name, "", expression=expression, written=written)
        return self._groups[self._name]

    def _joined(self, operator: str, depth: int) -> Expression | Group:
        terms: list[Expression | Group] = []
        while not terms or self._takes(operator):
            terms.append(self._joined("and", depth) if operator == "or" else self._term(depth))
        return Expression(operator, tuple(terms)) if len(terms) > 1 else terms[0]

    def _term(self, depth: int) -> Expression | Group:
        if depth + len(self._within) > _DEEPEST:
            self._refuse(f"is nested over {_DEEPEST} deep")
        if self._takes("not"):
            return Expression("not", (self._term(depth + 1),))
        if self._takes("("):
            inner = self._joined("or", depth + 1)
            return inner if self._takes(")") else self._refuse_next("a closing bracket")
        name = self._text("a condition or a group's name")
        for operator in ("=", "!=", "~", "has"):
            if self._takes(operator):
                return self._condition(name, operator)
        if self._tokens and self._tokens[-1][0] in ("<", ">"):
            self._refuse_next("")
        return self._named(name)

    def _named(self, name: str) -> Expression | Group:
        if name in self._within:
            self._refuse("is defined by itself")
        if name not in self._groups and name in self._texts:
            _Parser(name, self._texts, self._groups, self._within).group()
        if name not in self._groups:
            others = ", ".join(sorted({*self._groups, *self._texts} - {self._name})) or "none"
            self._refuse(f"names no group {name!r} (there are: {others}), and that is no condition")
        return self._groups[name].expression or self._groups[name]

    def _condition(self, attribute: str, operator: str) -> Expression | Group:
        if re.search("[=~]", attribute):
            self._refuse(f"has an attribute {attribute!r}; put quotes around the value alone")
        values = [self._text(f"a value after {operator}")]
        while self._takes(","):
            values.append(self._text("a value after the comma"))
        if operator == "has":
            if attribute == DEGREE or not all(map(folded, values)):
                self._refuse("needs a text attribute before has, and words after it")
            found = Group("", attribute, words=tuple(values))
        elif operator == "~" and len(values) > 1:
            self._refuse("gives ~ several texts; use has for any of several words")
        else:
            listed = ",".join(v if operator == "~" else v.replace(",", "\\,") for v in values)
            found = Group.parse(f"{self._name}:{attribute}{operator[-1]}{listed}")
        # Equal conditions are one. No user's group has a comma in its name, and these end in one.
        sign = " has " if operator == "has" else operator[-1]
        found = replace(found, name=attribute + sign + "".join(f"{value!r}," for value in values))
        return Expression("not", (found,)) if operator == "!=" else found

    def _text(self, expected: str) -> str:
        if not self._tokens or self._tokens[-1][0] not in ("word", "quoted"):
            self._refuse_next(expected)
        kind, text = self._tokens.pop()
        is_name = text in self._groups or text in self._texts
        if kind == "word" and not is_name and re.search(r"^!|[&|]", text):
            self._refuse(f"has {text!r}; write and, or and not as words, or put it in quotes")
        return text.replace("\\,", ",") if kind == "word" else text

    def _takes(self, kind: str) -> bool:
        return bool(self._tokens and self._tokens[-1][0] == kind and self._tokens.pop())

    def _refuse_next(self, expected: str) -> NoReturn:
        if not self._tokens:
            self._refuse(f"ends where it needs {expected}")
        kind, text = self._tokens[-1]
        if kind in ("<", ">"):
            self._refuse(f"has {text}; write a range, as in age=30.. or age=..29")
        hint = "; put a value with spaces in quotes" * (kind in ("word", *_KEYWORDS))
        self._refuse(f"has {text!r} where it needs {expected}{hint}")

    def _refuse(self, cause: str) -> NoReturn:
        raise UsageError(f"--define: the group {self._name!r} {cause}")
