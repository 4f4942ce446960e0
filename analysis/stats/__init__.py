"""Measures of a run, and intervals over runs."""
