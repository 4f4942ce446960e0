"""Plots, each a function with an optional ``ax``."""
