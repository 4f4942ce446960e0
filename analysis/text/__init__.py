"""Results in sentences and in printed tables."""
