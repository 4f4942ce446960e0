"""Running replications on workers, and storing them."""
