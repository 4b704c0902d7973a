import pytest

from walkcount._base.errors import WalkcountError
from walkcount._graphs.files import read_graph


class Snapshot:
    """A loaded graph in a form that is easy to compare."""

    def __init__(self, graph, notes):
        self.graph, self.notes = graph, "\n".join(notes)
        self.ids = list(graph.ids)
        arcs = zip(graph.arcs.sources, graph.arcs.targets, strict=True)
        self.arcs = {(self.ids[one], self.ids[other]) for one, other in arcs}
        self.edges = {"-".join(sorted(arc)) for arc in self.arcs}
        self.attributes = {
            name: {node: value for node, value in zip(self.ids, values, strict=True) if value}
            for name, values in graph.attributes.items()
        }


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Load a graph, and labels, from text or bytes. The names give no hint of the format."""
    folder = tmp_path_factory.mktemp("files")

    def write(name, content):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder / name

    def load(content, labels=None, **options):
        table = None if labels is None else write("labels", labels)
        return Snapshot(*read_graph(write("graph", content), table, **options))

    return load


@pytest.fixture(scope="session")
def refusal(read):
    """The one line with which a file is refused."""

    def refuse(*files, **options):
        with pytest.raises(WalkcountError) as caught:
            read(*files, **options)
        assert str(caught.value).isprintable()
        return str(caught.value)

    return refuse
