"""`walkcount exact`."""


def exact() -> None:
    """Count a graph file's largest component exactly."""
