"""The SimPy model of a terminal area. Describe a run with `tmasim.scenarios`; this layer flies it."""

from .policies import PolicyError
from .records import FlightState, Run

__all__ = ["FlightState", "PolicyError", "Run"]
