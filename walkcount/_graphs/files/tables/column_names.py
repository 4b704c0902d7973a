"""What the names in a header say about their columns."""

import re
from itertools import combinations, permutations, product
from typing import Literal

from walkcount._base.errors import UsageError
from walkcount._graphs.files.source import listed, quoted

# The places of an edge's source and target.
Ends = tuple[int, int]

_END_WORDS = (
    *product(("source", "src"), ("target", "destination", "dest", "dst", "tgt", "trg")),
    *product(("follower",), ("followee", "followed", "following", "user")),
    *product(("sender",), ("receiver", "recipient")),
    ("from", "to"),
    ("origin", "destination"),
    ("citing", "cited"),
    ("ego", "alter"),
    ("user", "friend"),
)
# These also occur in ids and in other columns' names, so they count only beside a shared word.
_WEAK_END_WORDS = (("1", "2"), ("a", "b"), ("start", "end"))
_NODE_WORDS = {"id", "node", "vertex", "user", "account", "name", "label", "handle", "username"}
_DISPLAY_WORDS = {"name", "label"}
_OTHER_WORDS = {
    *("weight", "value", "count", "score", "rating", "sign", "distance", "length"),
    *("time", "timestamp", "date", "datetime", "year", "type", "kind", "relation", "interaction"),
    *("index", "unnamed", "row", "edge", "remarks", "note", "notes", "comment", "comments"),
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
    """`FromNodeId`, `FROMNODEID`, `from_node_id` and `From node ID` have the same words."""
    name = re.sub(r"(?i)^(from|to|source|target|src|dst)(node)?(id)?$", r"\1 \2 \3", name)
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def pairs_of(names: list[str]) -> dict[Ends, set[str]]:
    """Every two columns whose names differ only in a pair of words, and the words they share."""
    split, pairs = [set(words(name)) for name in names], {}
    for one, other in _END_WORDS + _WEAK_END_WORDS:
        # A row of a matrix has thousands of names.
        places = [place for place, name in enumerate(split) if one in name or other in name][:20]
        for first, second in permutations(places, 2):
            shared = split[first] - {one}
            is_pair = one in split[first] and split[second] ^ shared == {other}
            # V1 and V2 are ends, unless V3 follows.
            is_series = one == "1" and shared | {"3"} in split
            is_weak = (one, other) in _WEAK_END_WORDS and not any(map(str.isalpha, shared))
            if is_pair and not (is_series or is_weak or shared & _OTHER_WORDS):
                pairs[first, second] = shared
    return pairs


def named_ends(names: list[str], rows: list[list[str]]) -> Ends | None:
    """The one pair that plainly holds ids: `from_id` before `from`, that before `from_city`."""
    pairs, ranks = pairs_of(names), {}
    for ends, shared in pairs.items():
        is_standard = [words(names[end]) for end in ends] == [["source"], ["target"]]
        is_sure = "id" in shared or (is_standard and ["source", "id"] not in map(words, names))
        ranks[ends] = (bool(shared - (_NODE_WORDS - _DISPLAY_WORDS)), not is_sure)
    best = [ends for ends in ranks if ranks[ends] == min(ranks.values())]
    if len(best) != 1 or not ranks[best[0]][0]:
        return best[0] if len(best) == 1 else None
    # This pair may only describe the ends, whose ids are in columns of unknown names.
    held = [{row[place] for row in rows if row[place:]} - {""} for place in range(len(names))]
    count, is_display = len(held[best[0][0]] | held[best[0][1]]), pairs[best[0]] <= _NODE_WORDS
    others = [held[p] for p, name in enumerate(names) if may_be_end(name) and p not in best[0]]
    rivals = (is_display or (a & b and len(a | b) >= count) for a, b in combinations(others, 2))
    return None if any(rivals) else best[0]


def given_ends(names: list[str], width: int, columns: tuple[str, str]) -> Ends:
    """The places of the columns that the user gave, by number from 1 or else by name."""
    ends = []
    for column in map(str.strip, columns):
        places = [p for p in range(width) if column == str(p + 1)]
        places = places or [p for p, name in enumerate(names) if name == column]
        places = places or [p for p, n in enumerate(names) if n.casefold() == column.casefold()]
        if len(places) != 1:
            known = f"the columns {listed(names, 12)}" if names else "no header"
            raise UsageError(
                f"--columns: {'several columns are' if places else 'no column is'} called "
                f"{quoted(column)}. The table has {known}; give a number from 1 to {width}"
            )
        ends += places
    if len(ends) != 2 or ends[0] == ends[1]:
        raise UsageError(f"--columns needs two different columns, not {listed(columns)}")
    return ends[0], ends[1]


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


def may_be_end(name: str) -> bool:
    """Whether a column so named could hold one end of each edge, unlike `weight` or `date`."""
    return bool(name) and not _OTHER_WORDS.intersection(words(name))


def named_id(names: list[str]) -> int | None:
    """The place of a node table's id column, if the names tell."""
    plain = ["".join(words(name)) for name in names]
    return next((plain.index(name) for name in _ID_NAMES if name in plain), None)
