"""A scenario built from observed days."""
