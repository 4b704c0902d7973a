"""The budget, the ledger, and when a request may go."""
