"""Warnings about the answers themselves, which no estimator can see."""
