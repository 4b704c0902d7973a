import csv
import io
from contextlib import suppress
from pathlib import Path

import networkx as nx
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from walkcount._base.errors import WalkcountError
from walkcount._graphs.files.numbering import number_ids
from walkcount._graphs.files.source import Source
from walkcount._graphs.files.tables.rows import Dialect
from walkcount._graphs.files.tables.table import Head, Table
from walkcount._graphs.files.texts import column_of
from walkcount._graphs.graph import natural_order

quick = settings(
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
numbers = st.one_of(st.integers(0, 9), st.integers(0, 10**25)).map(str)
names = st.text("ab07é語 ,;\"'&<", min_size=1, max_size=5).map(lambda text: f"x{text}x")
separators = st.sampled_from(",;\t| ")


def edge_lists(ids):
    pools = st.lists(ids, min_size=2, max_size=8, unique=True)
    pairs = pools.map(lambda pool: st.permutations(pool).map(lambda order: tuple(order[:2])))
    return pairs.flatmap(lambda pair: st.lists(pair, min_size=1, max_size=12))


def as_table(rows, separator, line_end="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(rows)
    return text.getvalue()


@quick
@given(
    edges=edge_lists(numbers) | edge_lists(names),
    order=st.permutations(range(3)),
    separator=separators,
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_table_comes_back(read, edges, order, separator, line_end, quoting, encoding):
    rows = [("Source", "Target", "Weight"), *((*edge, "1.5") for edge in edges)]
    text = as_table([[row[p] for p in order] for row in rows], separator, line_end, quoting)
    read = read(text.encode(encoding), directed=True)
    assert read.arcs == set(edges)
    assert read.ids == sorted({end for edge in edges for end in edge}, key=natural_order)


@quick
@given(edges=edge_lists(numbers), separator=separators)
def test_a_bare_list_comes_back_but_for_a_size_line(read, edges, separator):
    read = read(as_table(edges, separator), directed=True)
    assert read.arcs == set(edges[1:] if "size line" in read.notes else edges)


@settings(quick, max_examples=25)
@given(edges=edge_lists(names), write=st.sampled_from([nx.generate_graphml, nx.generate_gml]))
def test_what_networkx_writes_comes_back(read, edges, write):
    original = nx.DiGraph(edges)
    tags = {node: f"{node}!" for node in original}
    nx.set_node_attributes(original, tags, "tag")
    read = read("\n".join(write(original)), directed=True)
    assert (read.arcs, read.attributes) == (set(edges), {"tag": tags})


@quick
@given(st.lists(st.integers(0, 9).map(str)) | st.lists(numbers) | st.lists(st.text(max_size=3)))
def test_numbering_agrees_with_sorting(cells):
    ids, (found,) = number_ids(column_of(cells))
    expected = sorted(set(cells), key=natural_order)
    assert ids.to_pylist() == expected
    assert found.tolist() == [expected.index(cell) for cell in cells]


@settings(quick, max_examples=300)
@given(
    rows=st.lists(st.tuples(*[st.text('aaa11 \t\xa0"#,\n', max_size=3)] * 2), max_size=3),
    separator=separators,
)
def test_arrow_gives_the_cells_of_the_row_reader(rows, separator):
    text = "".join(separator.join(row) + "\n" for row in [("a", "b"), *rows])
    head = Head(Source(Path("table"), data=b"a b\n"))
    head.source.data, head.dialect = text.encode(), Dialect(separator)
    table = Table(head, 1, 2, 2, "mend it")
    if quick_columns := table.read_regular([0, 1]):
        assert quick_columns == table.read_by_row([0, 1])


PIECES = [*'1230ab,,;  \t\n\n\n"#%', "source,target\n", "id,", "1.0", "NA", "% bip\n", "Total"]
scraps = st.lists(st.sampled_from(PIECES), max_size=25).map("".join)


@settings(quick, max_examples=200)
@given(text=scraps, as_labels=st.booleans())
def test_any_text_gives_a_sound_graph_or_our_error(read, text, as_labels):
    with suppress(WalkcountError):
        read = read("1 2\na b\n", text) if as_labels else read(text)
        assert read.edges
        assert read.ids == sorted(set(read.ids) - {""}, key=natural_order)
