"""Graphs at hand: read from files, generated, and shown as a service would show them."""
