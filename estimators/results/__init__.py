"""Estimates, their intervals, and the reasons to doubt them."""
