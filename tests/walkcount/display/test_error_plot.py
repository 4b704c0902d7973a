import matplotlib
import pytest

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._report.error_plot import check_plot_path, error_figure, plot_errors

CURVES = {
    "crossfit": {"edges": [(200, 0.1), (100, 0.2)], "nodes[$\\bad$香]": [(100, 0.0), (200, None)]},
    "srw1": {"edges": [(50, None), (100, 0.5), (200, 0.3)]},
}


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


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_suffix_picks_the_format_and_the_users_settings_play_no_part(tmp_path, name, start):
    with matplotlib.rc_context({"text.usetex": True}):
        plot_errors(CURVES, tmp_path / name)
        assert matplotlib.rcParams["text.usetex"]
    assert (tmp_path / name).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.gif", ".png, .svg or .pdf"), ("gone/a.png", "no folder"), ("folder.png", "is a folder")],
)
def test_a_bad_path_is_refused_before_any_work(tmp_path, name, cause):
    (tmp_path / "folder.png").mkdir()
    with pytest.raises(UsageError, match=cause):
        check_plot_path(tmp_path / name)


def test_no_curve_is_an_error_and_no_file(tmp_path):
    with pytest.raises(WalkcountError, match="nothing to plot"):
        plot_errors({"srw1": {}}, tmp_path / "a.png")
    assert not list(tmp_path.iterdir())
