"""Formats that say what they are."""
