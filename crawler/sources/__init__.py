"""Where answers come from: a service over HTTP, or a user's functions."""
