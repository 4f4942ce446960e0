"""A scenario held against observed days."""
