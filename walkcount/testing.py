"""For your own tests: the mock as an ASGI app, and the checks that a method should pass."""

from walkcount._evaluation.checks import check_method
from walkcount._mock.app import mock_app

__all__ = ["check_method", "mock_app"]
