"""Simulate and optimise arrival management in a terminal area."""

__version__ = "0.2.0"
