"""The largest studies that are accepted."""

from numbers import Integral

from ...scheduler import InputError

MAX_REPLICATIONS = 1_000_000
MAX_POLICIES = 20
MAX_JOBS = 256
MAX_SWEEP_POINTS = 2_000
MAX_RUNS = 10_000_000  # points x policies x replications
MAX_SEED = 2**63 - 1


def check_count(name: str, value: object, least: int, most: int) -> int:
    """The value, if it is a whole number in range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} is {value!r}. Give a whole number from {least} to {most:,}.")
    return int(value)
