import io
import re
from itertools import combinations
from xml.etree import ElementTree

import pytest
from rich.cells import cell_len

from tests.walkcount.display.samples import CORE, around, awkward_result, group_estimates, result_of
from walkcount._display.text import column_lines, print_result
from walkcount._estimators.results.estimates import Estimate


def rows(text, label):
    """The cells of each row with this label."""
    split = (re.split(r"\s{2,}", line.strip()) for line in text.splitlines())
    return [cells[1:] for cells in split if cells[0] == label]


def test_the_answer_comes_first_and_then_its_cost(capsys):
    result = result_of()
    print_result(result)
    out, err = capsys.readouterr()
    assert out == f"{result}\n" == f"{result!r}\n"
    assert not err
    assert rows("\n".join(out.splitlines()[:3]), "edges") == [
        ["402,000", "384,000 to 420,000", "±4.6%"]
    ]
    prose = " ".join(out.split())
    assert "2,000 calls (1,900 for lists, 90 for profiles, 10 failed)" in prose
    assert "Stopped at the budget." in prose
    assert f"{result.measured} Fetched from 2026-03-01 to 2026-03-04." in prose


def test_the_truth_stands_beside_the_readable_part_only(capsys):
    print_result(awkward_result(), {"edges": 405_739})
    assert rows(capsys.readouterr().out, "edges") == [
        ["402,000", "384,000 to 420,000", "405,739", "-1.0%"],
        ["650,000", "no interval"],
    ]


def test_many_groups_show_every_size_and_the_largest_patterns():
    names = [f"g{number}" for number in range(8)]
    every_pair = [",".join(pair) for pair in combinations(names, 2)]
    text = str(result_of(estimates=CORE | group_estimates(names, every_pair)))
    assert all(rows(text, f"nodes[{name}]") for name in names)
    assert rows(text, "triangles[g7,g7,g7]")
    assert not rows(text, "triangles[g0,g0,g0]")
    assert "and 110 more" in text


@pytest.mark.parametrize("names", [["a", "b"], ["香港" * 12, "long name " * 9 + "x"]])
@pytest.mark.parametrize("truth", [None, {"wedges": 123_456_789_012}])
def test_it_fits_eighty_columns(capsys, names, truth):
    estimates = CORE | {"wedges": around(1.2e11)} | group_estimates(names)
    print_result(result_of(estimates=estimates, measured="香港" * 90), truth)
    assert max(map(cell_len, capsys.readouterr().out.splitlines())) <= 80


def test_a_method_with_keys_of_its_own_shows_them_all():
    estimates = {"sr_edges": around(5000.0), "volume[a]": Estimate(), "edges[a,b]": around(70.0)}
    text = str(result_of(estimates=estimates))
    assert [rows(text, key)[0][0] for key in estimates] == ["5,000", "not yet known", "70"]


def test_control_characters_never_reach_the_terminal(capsys):
    print_result(awkward_result())
    out = capsys.readouterr().out
    assert "\\x1bc\\u202e" in out
    assert out.replace("\n", "").isprintable()


def test_an_ascii_stream_still_gets_the_result(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr("sys.stdout", stream)
    print_result(result_of(measured="España"))
    assert b"+-4.6%" in stream.buffer.getvalue()
    assert b"Espa\\xf1a" in stream.buffer.getvalue()


def test_a_notebook_gets_a_table_in_which_names_are_text():
    page = ElementTree.fromstring(awkward_result()._repr_html_())
    assert {element.tag for element in page.iter()} == {"div", "table", "tr", "th", "td", "p", "b"}
    cells = [cell.text for cell in page.iter("td")]
    assert "384,000 to 420,000" in cells
    assert any(cell.startswith("nodes[<img src>&amp;") for cell in cells if cell)
    assert "Warning: Never seen: <img src>" in "".join(page.itertext())


def test_a_long_name_stays_beside_its_figures_where_other_rows_are_wide(capsys):
    estimates = CORE | {"triangles": around(123_456_789.0)}
    print_result(result_of(estimates=estimates), {"triangles": 123_456_789, "nodes": 70_000})
    lines = capsys.readouterr().out.splitlines()
    assert lines[5].split() == ["global_clustering", "0.0657", "0.0626", "to", "0.0690"]
    assert lines[5].index("0.0626") == lines[0].index("95%")


def test_columns_align_wide_characters_and_wrap_long_labels_whole():
    long = "x" * 50 + "y" * 50
    table = [["", "n"], ["  香港", "1"], ["[b]a[/b] :smile:\x1b", "[i]2"], [f"  {long}", "3"]]
    _, wide, marked, first, rest = (line.text for line in column_lines(table))
    assert cell_len(wide) == len(marked) == len(first) == 80
    assert marked.split() == ["[b]a[/b]", ":smile:\\x1b", "[i]2"]
    assert first.split()[0] + rest.removeprefix("  ") == long
