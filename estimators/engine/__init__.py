"""Running any method: walkers' turns, batches of profiles, and readings."""
