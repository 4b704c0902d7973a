"""A run as files for other programs, and as a pseudonymous copy."""
