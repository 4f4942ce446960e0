"""The largest static problems that are accepted."""

MAX_FLIGHTS = 100_000
MAX_RUNWAYS = 12
MAX_CLASSES = 2_000
MAX_SHIFT = 1_000
MAX_TIME = 1e11  # seconds either side of zero; Unix times fit
MAX_SEPARATION = 3_600.0
MAX_RATE = 1e9
MIN_SLOT = 0.01
MAX_SLOT = 3_600.0
MAX_SPAN_SLOTS = 500_000_000  # the search keeps times in 32 bits
MAX_KIND_CELLS = 10_000  # classes x runways
MAX_CELLS = 20_000_000  # flights x classes x runways
