"""Scenarios, separation standards, and readers for users' files."""

from .readers.problem_file import ProblemFile, read_problem
from .readers.read_options import ReadOptions
from .readers.separation_matrix import read_separation
from .readers.traffic_list import read_traffic
from .readers.weather_file import read_weather
from .running.simulation import Simulation, run_scenario
from .scenario import Scenario
from .scenario_file import bundled_scenarios, load_scenario
from .traffic import Traffic, TrafficFlight
from .wake.aircraft import AircraftType, aircraft_types
from .wake.standards import standard_separation
from .weather import Weather, WeatherReport

__all__ = [
    "AircraftType",
    "ProblemFile",
    "ReadOptions",
    "Scenario",
    "Simulation",
    "Traffic",
    "TrafficFlight",
    "Weather",
    "WeatherReport",
    "aircraft_types",
    "bundled_scenarios",
    "load_scenario",
    "read_problem",
    "read_separation",
    "read_traffic",
    "read_weather",
    "run_scenario",
    "standard_separation",
]
