"""Serving a graph through the mock server, and the demo that crawls it."""
