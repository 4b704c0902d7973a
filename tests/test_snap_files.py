"""`make papers` reads the graphs in the form in which SNAP publishes them."""

import gzip
import io
import tarfile

import pytest

from benchmarks.papers import snap
from walkcount import WalkcountError

FEATURES = {
    "1.featnames": "0 birthday;anonymized feature 77\n1 gender;anonymized feature 78\n",
    "1.feat": "2 1 0\n10 0 1\n",
    "1.egofeat": "0 1\n",
    "30.featnames": "0 gender;anonymized feature 77\n",
    "30.feat": "2 0\n",
    "30.egofeat": "1\n",
    "30.edges": "2 10\n",
}


def test_the_largest_component_is_kept_with_each_ego_networks_genders(tmp_path):
    rows = "# Nodes: 6\n# FromNodeId\tToNodeId\n1\t2\n2\t1\n4\t5\n2\t10\n30\t10\n30\t30\n"
    (tmp_path / "facebook_combined.txt.gz").write_bytes(gzip.compress(rows.encode()))
    with pytest.raises(WalkcountError, match=r"facebook\.tar\.gz is missing"):
        snap.load(tmp_path, "ego-facebook", labelled=True)
    with tarfile.open(tmp_path / "facebook.tar.gz", "w:gz") as archive:
        for name, text in FEATURES.items():
            member = tarfile.TarInfo(f"facebook/{name}")
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    graph = snap.load(tmp_path, "ego-facebook", labelled=True)
    assert list(graph.ids) == ["1", "2", "10", "30"]
    assert graph.arcs.edges().tolist() == [[0, 1], [1, 2], [2, 3]]
    assert graph.attributes["gender"] == ["2", None, "2", "1"]
