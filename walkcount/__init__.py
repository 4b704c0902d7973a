"""Measure a social network through its rate-limited API, with error bars."""
