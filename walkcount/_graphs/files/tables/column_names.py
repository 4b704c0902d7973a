"""What the names in a header say about their columns."""

import re
from itertools import permutations
from typing import Literal

_END_WORDS = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("from", "to"),
    ("origin", "destination"),
    ("follower", "followee"),
    ("follower", "followed"),
    ("follower", "following"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("citing", "cited"),
    ("ego", "alter"),
    ("user", "friend"),
    ("follower", "user"),
)
# These also occur in ids and in other columns' names, so they count only beside a shared word.
_WEAK_END_WORDS = (("1", "2"), ("a", "b"), ("start", "end"))
_NODE_WORDS = {"id", "node", "vertex", "user", "account", "name", "label", "handle", "username"}
_OTHER_WORDS = {
    *("weight", "value", "count", "score", "rating", "sign", "distance", "length"),
    *("time", "timestamp", "date", "datetime", "year", "type", "kind", "relation", "interaction"),
    *("index", "unnamed", "row", "edge"),
}
_PEOPLE = {
    *("user", "account", "person", "member", "customer", "author", "actor", "student", "reviewer"),
}
_THINGS = {
    *("item", "product", "movie", "film", "book", "song", "track", "album", "game", "app", "video"),
    *("post", "paper", "article", "tag", "topic", "group", "event", "course", "repo", "project"),
    *("business", "venue", "location", "place", "club", "community", "board", "company"),
}
_ID_NAMES = ("id", "nodeid", "node", "vertexid", "vertex", "accountid", "userid", "account", "user")


def words(name: str) -> list[str]:
    """`FromNodeId`, `from_node_id` and `From node ID` have the same words."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def named_ends(names: list[str]) -> tuple[int, int] | None:
    """The places of the source and the target, if the names tell."""
    split = [_end_words(name) for name in names]
    for pair in _END_WORDS + _WEAK_END_WORDS:
        found = [
            (rest != ["id"], len(rest), first, second)
            for first, second in permutations(_places_of(pair, split), 2)
            if (rest := _shared_rest(pair, split[first], split[second])) is not None
        ]
        if found:
            return min(found)[2:]
    return None


def is_about_nodes(name: str) -> bool:
    return bool(_NODE_WORDS.intersection(words(name)))


def kinds_of_node(first: str, second: str) -> Literal["one", "two", "unknown"]:
    """Whether two columns so named hold one kind of node. `user_id` and `item_id` hold two."""
    one, other = (
        {word.removesuffix("id").removesuffix("s") for word in words(name) if len(word) > 2}
        for name in (first, second)
    )
    if not one or not other or one & other:
        return "one"
    things = {word.removesuffix("s") for word in _THINGS}
    is_two = (one & _PEOPLE and other & things) or (one & things and other & _PEOPLE)
    return "two" if is_two else "unknown"


def is_numbered_series(names: list[str]) -> bool:
    """Whether three or more names differ only in a number, as V1, V2 and V3 do."""
    stems = [re.sub(r"\d+", "", name) for name in names if re.search(r"\d", name)]
    return len(stems) >= max(3, len(names) - 1) and len(set(stems)) == 1


def may_be_end(name: str) -> bool:
    """Whether a column so named could hold one end of each edge, unlike `weight` or `date`."""
    return bool(name) and not _OTHER_WORDS.intersection(words(name))


def named_id(names: list[str]) -> int | None:
    """The place of a node table's id column, if the names tell."""
    plain = ["".join(words(name)) for name in names]
    return next((plain.index(name) for name in _ID_NAMES if name in plain), None)


def _end_words(name: str) -> list[str]:
    """As `words`, also for names in one letter case, such as FROMNODEID."""
    return words(re.sub(r"(?i)^(from|to|source|target|src|dst)(node)?(id)?$", r"\1 \2 \3", name))


def _places_of(pair: tuple[str, str], split: list[list[str]]) -> list[int]:
    places = [place for place, name in enumerate(split) if set(pair).intersection(name)]
    return places[:20]  # Pairs of them are tried, and a row of a matrix has thousands.


def _shared_rest(pair: tuple[str, str], first: list[str], second: list[str]) -> list[str] | None:
    if pair[0] not in first or pair[1] not in second:
        return None
    rest = [word for word in first if word != pair[0]]
    if rest != [word for word in second if word != pair[1]] or _OTHER_WORDS.intersection(rest):
        return None
    return rest if pair in _END_WORDS or any(word.isalpha() for word in rest) else None
