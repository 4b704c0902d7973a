import errno
import os

import pytest

from walkcount._base.errors import WalkcountError
from walkcount._saving import replacing


@pytest.fixture
def earlier(tmp_path):
    (path := tmp_path / "out.csv").write_text("earlier")
    return path


@pytest.mark.parametrize(
    ("failure", "raised", "message"),
    [
        (OSError(errno.ENOSPC, "No space left"), WalkcountError, r"out\.csv: No space left"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
    ],
)
def test_a_failed_write_leaves_the_earlier_file_and_no_draft(earlier, failure, raised, message):
    with pytest.raises(raised, match=message), replacing(earlier) as draft:
        draft.write_text("half")
        raise failure
    assert earlier.read_text() == "earlier"
    assert list(earlier.parent.iterdir()) == [earlier]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and modes")
def test_a_link_and_a_private_mode_outlast_the_write(earlier):
    earlier.chmod(0o600)
    (link := earlier.with_name("link.csv")).symlink_to(earlier)
    with replacing(link) as draft:
        draft.write_text("new")
    assert link.is_symlink()
    assert earlier.read_text() == "new"
    assert earlier.stat().st_mode & 0o777 == 0o600
