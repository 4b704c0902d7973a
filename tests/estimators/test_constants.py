"""The default method's numbers stand in one table."""

import re
from pathlib import Path

from walkcount._estimators import constants

SOURCE = Path(constants.__file__)


def test_every_constant_is_marked_explained_and_used():
    sections = re.split(r"\n# ", SOURCE.read_text())[1:]
    assert {re.match(r"\w+", section)[0] for section in sections} == {"Budget", "Derived", "Fitted"}
    explained = re.findall(r'\n([A-Z_, ]+) = .*\n"""', "".join(sections))
    names = [name for line in explained for name in line.split(", ")]
    assert names == [name for name in vars(constants) if name.isupper()]
    code = "".join(file.read_text() for file in SOURCE.parent.rglob("*.py") if file != SOURCE)
    assert [name for name in names if not re.search(rf"\b{name}\b", code)] == []
