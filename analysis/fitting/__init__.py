"""A scenario fitted to observed days."""
