"""The compiled search. Its functions are plain Python, which `compiler` turns into machine code and `jit` loads."""
