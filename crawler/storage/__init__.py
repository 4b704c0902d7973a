"""The run directory, and reading answers out of it."""
