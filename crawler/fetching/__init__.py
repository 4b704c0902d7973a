"""Filling the cache, and doubting what finds nothing."""
