"""Which curve to aim at, before any part is chosen."""
