"""The methods of the papers, and their bounds. A module here with a list `METHODS` is found."""

from collections.abc import Sequence
from typing import Any

from ..method import Estimator, Walk

Built = tuple[Sequence[Walk[Any]], Estimator[Any]]
