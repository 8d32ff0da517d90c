"""The one walk over the ways to build a spec, which keeps the best boards so far."""
