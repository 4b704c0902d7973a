"""`--define`, and what `--group` says of an expression."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import walkcount
from tests.support import graph_of
from walkcount import UsageError
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.results.mismatches import type_warnings


def is_member(expression, degree=1, **attributes):
    groups = Groups.parse(["young:age=..29"], define=[f"x:{expression}"])
    bits = groups.degree_labels(np.array([degree])) | groups.attribute_label(attributes)
    return bool(groups.completed(bits)[0] & groups.bit("x"))


@pytest.mark.parametrize(
    ("words", "text", "expected"),
    [
        ("brasil,brazil", "Made in BRAZIL!", True),
        ("brasil, brazil", "Brazilian", False),
        ('"sao paulo"', "São\nPaulo, SP", True),
        ("“São Paulo”", "sao paulo", True),
        ("art", "party smart", False),
        ("art", "#art_lover", True),
        ("art", "さくらart猫", True),
        ("猫", "私は猫が好き", True),
        ("かき", "がき", False),
        ("भारत", "भारतीय", False),
        ("strasse,lodz", "Łódź", True),
        ("c++", "I write C++.", True),
        ("'and'", "this and that", True),
        ("b", '["a", "b"]', True),
    ],
)
def test_has_matches_whole_words_however_spelt(words, text, expected):
    assert is_member(f"bio has {words}", bio=text) is expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("country=BR and age=..29", True),
        ("country=BR AND NOT young", False),
        ("country != ES,PT", True),
        ("country=ES and young or degree=5..", True),
        ("country=ES and (young or degree=5..)", False),
        ("not city=Rio", True),
        ('name="Ana, a Bela" and name~"a, a"', True),
    ],
)
def test_conditions_join_as_in_logic(expression, expected):
    assert is_member(expression, 7, country="BR", age="25", name="Ana, a Bela") is expected


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.recursive(
        st.sampled_from(["a=1", "b=1", "c=1"]),
        lambda inner: st.builds(
            str.format, st.sampled_from(["{} and {}", "{} or {}", "not {}", "({})"]), inner, inner
        ),
    ),
    st.fixed_dictionaries(dict.fromkeys("abc", st.sampled_from("01"))),
)
def test_any_expression_means_what_it_does_in_python(expression, values):
    expected = eval(expression.replace("=1", "=='1'"), {}, values)
    assert is_member(expression, **values) is expected


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.sampled_from([*"()=~,!\"' <x\\", "has", "not ", " and ", "..", "young"])))
def test_any_text_is_read_or_refused_in_one_line(parts):
    try:
        is_member("".join(parts), x="x")
    except UsageError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize(
    ("definitions", "cause"),
    [
        (["x:city=São Paulo"], "in quotes"),
        (["x:country=BR&age=..29"], "as words"),
        (["x:age>=30"], "write a range"),
        (['x:bio has "art'], "not closed"),
        (["x:(a=1"], "closing bracket"),
        (["x:yung"], "no group 'yung'"),
        (["x:y", "y:not x"], "by itself"),
        (["x:" + "(" * 5000], "nested"),
        (["x:" + " or ".join(f"a={n}" for n in range(33))], "32 conditions"),
        (["g0:a=1", *(f"g{n + 1}:g{n} and g{n}" for n in range(25))], "terms"),
    ],
)
def test_a_refusal_names_its_cause(definitions, cause):
    with pytest.raises(UsageError, match=cause):
        Groups.parse(define=definitions)


@pytest.mark.parametrize(
    "spec",
    [
        "a:bio~brasil,brazil",
        "a:bio~brasil|brazil",
        "a:bio~sao paulo",
        "a:bio=BR&age=..29",
        "a:bio=!BR",
    ],
)
def test_a_group_that_looks_like_an_expression_and_matches_nothing_says_so(spec):
    [warning] = type_warnings(Groups.parse([spec]), {"bio": {"BR", "São Paulo, Brasil"}})
    assert "--define" in warning.message


def test_a_group_that_matches_keeps_its_meaning_and_not_equal_is_refused():
    assert not type_warnings(Groups.parse(["a:bio~rock and roll"]), {"bio": {"Rock and roll"}})
    with pytest.raises(UsageError, match="--define"):
        Groups.parse(["rest:country!=BR"])


def test_definitions_use_audiences_degrees_and_each_other():
    graph = graph_of([(0, 1), (0, 2), (0, 3), (1, 2), (3, 4)], {"c": ["x", "x", "y", "x", None]})
    asked = {"audiences": "fans:0", "define": ["b:not a", "a:fans and c=x and degree=2"]}
    crawled = walkcount.crawl(graph, **asked).estimates
    for key, count in {"nodes[a]": 2, "nodes[b]": 3, "edges[a,b]": 4}.items():
        assert walkcount.exact(graph, **asked)[key] == crawled[key].value == count
