"""From a path to UTF-8 text."""
