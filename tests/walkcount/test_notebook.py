"""The example notebook, in a real kernel."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

EXAMPLE = Path(__file__).parents[2] / "examples" / "study.ipynb"


class Watching(NotebookClient):
    """Keeps what a cell showed while it ran, which the finished notebook no longer holds."""

    def process_message(self, msg, cell, cell_index):
        if msg["msg_type"] == "update_display_data":
            cell.metadata.setdefault("shown", []).append(msg["content"]["data"]["text/plain"])
        return super().process_message(msg, cell, cell_index)


@pytest.mark.long
def test_the_example_runs_and_shows_its_progress():
    notebook = Watching(nbformat.read(EXAMPLE, as_version=4), timeout=300).execute()
    _, crawl, table, figure, curve, own, _ = (c for c in notebook.cells if c.cell_type == "code")
    *progress, last = crawl.metadata["shown"]
    assert any(" of 800 calls" in shown and " to go" in shown for shown in progress)
    assert last == ""
    assert "Most followed accounts met in busy" in crawl.outputs[-1].data["text/html"]
    assert "Share of ties that lead outside" in table.outputs[-1].text
    assert (
        figure.outputs[-1].data["image/png"] and "at_least" in curve.outputs[-1].data["text/html"]
    )
    assert re.search(
        "[0-9] posts, with a standard error of [0-9]", own.outputs[-1].data["text/plain"]
    )
