"""A run on a service: its directory, and answers from the cache or over HTTP."""
