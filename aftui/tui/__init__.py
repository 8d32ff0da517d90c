"""The terminal app. Nothing that the first paint needs imports numpy."""
