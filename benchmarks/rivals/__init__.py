"""Other solvers of the same problems, which the benchmarks and the tests set against `dp`."""
