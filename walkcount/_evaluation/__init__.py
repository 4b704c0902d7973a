"""Exact values of a graph at hand, and many seeded runs measured against them."""
