"""Stored runs: their records, and replaying them with no call."""
