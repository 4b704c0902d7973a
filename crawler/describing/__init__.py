"""How a JSON API is described, and where its credentials may go."""
