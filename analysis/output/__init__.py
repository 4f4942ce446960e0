"""Result folders, CSV files and printed text."""
