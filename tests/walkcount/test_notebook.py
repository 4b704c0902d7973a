"""The example notebook, in a real kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

EXAMPLE = Path(__file__).parents[2] / "examples" / "study.ipynb"


class Watching(NotebookClient):
    """Keeps what a cell showed while it ran, which the finished notebook no longer holds."""

    def process_message(self, msg, cell, cell_index):
        if msg["msg_type"] == "update_display_data":
            cell.metadata.setdefault("shown", []).append(msg["content"]["data"]["text/plain"])
        return super().process_message(msg, cell, cell_index)


def test_the_example_runs_and_shows_its_progress():
    notebook = Watching(nbformat.read(EXAMPLE, as_version=4), timeout=300).execute()
    _, crawl, frame, loaded, compared, _ = (c for c in notebook.cells if c.cell_type == "code")
    *progress, last = crawl.metadata["shown"]
    assert any(" of 300 calls" in shown and " to go" in shown for shown in progress)
    assert last == ""
    assert "Largest accounts met" in crawl.outputs[-1].data["text/html"]
    assert "nodes[first&amp;second]" in frame.outputs[-1].data["text/html"]
    assert loaded.outputs[-1].data["text/plain"].startswith("Estimate(value=")
    assert "triangles" in compared.outputs[-1].data["text/plain"]
