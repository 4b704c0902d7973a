"""One run, wherever its answers come from: its loop, its stop rules and its findings."""
