import csv
import io

import pytest
from markdown_it import MarkdownIt

from walkcount import UsageError
from walkcount._display.tables import rendered, write_table

ROWS = [["quantity", "March"], ["accounts", "2,285"], ["a title alone"]]


def test_markdown_aligns_its_columns_and_fills_a_short_row():
    assert rendered(ROWS, "markdown").splitlines() == [
        "| quantity      | March |",
        "| :------------ | ----: |",
        "| accounts      | 2,285 |",
        "| a title alone |       |",
    ]


@pytest.mark.parametrize("text", ["a|b", "a\\|b", "<b>&amp;", "*a* _b_ `c` ~~d~~", "![a](b)"])
def test_markdown_reads_back_as_text(text):
    parser = MarkdownIt().enable(["table", "strikethrough"])
    tokens = parser.parse(rendered([["a", "b"], [text, "1"]], "markdown"))
    cells = [[(one.type, one.content) for one in t.children] for t in tokens if t.children]
    assert cells[2:] == [[("text", text)], [("text", "1")]]


def test_latex_is_a_plain_tabular():
    assert rendered(ROWS[:2], "latex").splitlines() == [
        r"\begin{tabular}{lr}",
        r"\hline",
        r"quantity & March \\",
        r"\hline",
        r"accounts & 2,285 \\",
        r"\hline",
        r"\end{tabular}",
    ]


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("5% a_b & #$", r"5\% a\_b \& \#\$"),
        (r"\input{a}", r"\textbackslash{}input\{a\}"),
        ("^~<|>", r"\textasciicircum{}\textasciitilde{}\textless{}\textbar{}\textgreater{}"),
        (" [1em] a[b]", "{} [1em] a[b]"),
        ("*xn--a", "{}*xn-{}-a"),
        ("a\nb", r"a\textbackslash{}nb"),
    ],
)
def test_latex_escapes(text, escaped):
    assert rendered([["a"], [text]], "latex").splitlines()[4] == rf"{escaped} \\"


def test_csv_keeps_formulas_as_text_and_numbers_as_numbers():
    text = rendered([["=1+1", "a;@b", "-0.25", "-1+A1", 'say "1,2"', "\x1bc"]], "csv")
    [row] = csv.reader(io.StringIO(text))
    assert row == ["'=1+1", "a;'@b", "-0.25", "'-1+A1", 'say "1,2"', r"\x1bc"]


def test_a_files_suffix_names_the_form_and_others_are_refused(tmp_path):
    for name, form in (("a.md", "markdown"), ("a.TEX", "latex"), ("a.csv", "csv")):
        write_table(ROWS, tmp_path / name)
        assert (tmp_path / name).read_text() == rendered(ROWS, form)
    with pytest.raises(UsageError, match=r"\.md, \.tex or \.csv"):
        write_table(ROWS, tmp_path / "a.docx")
    with pytest.raises(UsageError, match="markdown, latex or csv, not 'html'"):
        rendered(ROWS, "html")
