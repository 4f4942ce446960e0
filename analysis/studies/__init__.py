"""The studies that users ask for, and their results."""
