"""Groups of accounts, and what their attributes mean."""
