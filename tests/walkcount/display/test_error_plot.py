import matplotlib
import pytest

import walkcount
from walkcount._base.errors import WalkcountError
from walkcount._cli import run
from walkcount._display.error_plot import ErrorPoint as Point
from walkcount._display.error_plot import error_figure

CURVES = {
    "crossfit": {
        "edges": [Point(200, 0.1), Point(100, 0.2)],
        "nodes[$\\bad$香]": [Point(100, 0.0), Point(200, None)],
    },
    "srw1": {"edges": [Point(50, None), Point(100, 0.5), Point(200, 0.3)]},
}


@pytest.fixture(scope="module")
def evaluation():
    asked = {"generate": 3000, "budget": 60, "checkpoints": [20, 60], "runs": 8, "jobs": 1}
    return walkcount.evaluate(None, "srw1,wedge-check,return-time", **asked)


def test_a_panel_per_quantity_and_a_line_per_method():
    figure = error_figure(CURVES)
    edges, nothing = figure.axes
    assert (edges.get_title(), edges.get_xscale(), edges.get_yscale()) == ("edges", "log", "log")
    assert [line.get_xydata().tolist() for line in edges.lines] == [
        [[100, 0.2], [200, 0.1]],
        [[100, 0.5], [200, 0.3]],
    ]
    assert not nothing.lines
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.texts] == ["crossfit", "srw1"]
    assert [k.get_color() for k in legend.legend_handles] == [k.get_color() for k in edges.lines]


def test_an_uncharged_method_and_one_that_mostly_gave_nothing_are_marked(evaluation):
    (legend,) = evaluation.plot().legends
    assert [text.get_text() for text in legend.texts] == [
        *("srw1", "wedge-check (not charged)", "return-time", "most runs gave nothing")
    ]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_suffix_picks_the_format_and_the_users_settings_play_no_part(
    evaluation, tmp_path, name, start
):
    with matplotlib.rc_context({"text.usetex": True}):
        evaluation.plot(tmp_path / name)
        assert matplotlib.rcParams["text.usetex"]
    assert (tmp_path / name).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.gif", ".svg, .pdf or .png"), ("gone/a.png", "no folder"), ("folder.png", "is a folder")],
)
def test_a_bad_path_is_refused_before_any_work(tmp_path, capsys, name, cause):
    (tmp_path / "folder.png").mkdir()
    assert run(["evaluate", "no-such-file", "--plot", str(tmp_path / name)]) == 2
    assert cause in capsys.readouterr().err


def test_no_curve_is_an_error():
    with pytest.raises(WalkcountError, match="nothing to plot"):
        error_figure({"srw1": {}})


def test_quantities_that_several_methods_give_come_first():
    line = [Point(100, 0.2), Point(200, 0.1)]
    many = dict.fromkeys([*(f"nodes[g{n}]" for n in range(3)), "edges[a,b]"], line)
    figure = error_figure({"crossfit": many, "ns-hh": {"edges[a,b]": line}})
    assert [axes.get_title() for axes in figure.axes[:2]] == ["edges[a,b]", "nodes[g0]"]
