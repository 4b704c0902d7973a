"""Walks and statistics, with no I/O, clock or await. Private to walkcount."""
