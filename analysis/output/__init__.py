"""Result folders, CSV files and the layout of printed tables."""
