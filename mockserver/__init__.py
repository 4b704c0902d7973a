"""Serves a graph as a social network. Private to walkcount."""
