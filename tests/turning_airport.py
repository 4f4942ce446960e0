"""A small airport at which everything that the report can show happens, at times that are easy to check."""

from functools import cache

import pandas as pd

from tmasim.analysis import compare
from tmasim.scenarios import Scenario

POLICIES = ["fcfs", "fcfs-earliest"]

AIRPORT = Scenario(
    name="turning",
    airport={"timezone": "Europe/Amsterdam"},
    runways={end: {} for end in ("27R", "27L", "09L", "09R", "18", "36")},
    configurations={
        "west": {"runways": {"27R": ["arrival"], "27L": ["departure"]}},
        "east": {"runways": {"09L": ["arrival"], "09R": ["arrival", "departure"]}},
    },
    runway_use={"prefer": ["west", "east"], "pause": 240},
    closures=[{"runway": "27L", "start": "06:10", "end": "06:25"}],
    curfews=[{"start": "23:00", "end": "06:00"}],
    weather=[
        {"wind_kt": 0, "wind_from": 270, "visibility_m": 400},
        {"start": "06:10", "wind_kt": 0, "visibility_m": 9000},
        {"start": "06:40", "wind_kt": 20, "wind_from": 150},
    ],
    separation={"standard": "icao"},
    spacing={"margin": 5, "scatter": 25, "downwind": 60},
    fleet={"mix": {"A320": 1}},
    routes={"north": {"bearing": 0, "transit": 800}, "south": {"bearing": 180, "transit": 800}},
    demand={"start": "05:50", "hours": 1, "per_hour": 70, "departures": 0.4},
    departures={"sids": {"ONE": 1}, "ctot_share": 0.5, "missed_slot_cost": 600},
    disturbances={"go_arounds": 0.1},
    extended_aman={"max_delay": 180, "lead": 300},
    accuracy={"days": 12, "told_nothing": 90},
)


@cache
def morning():
    return compare(AIRPORT, POLICIES, replications=2)


def three_days():
    """Twelve arrivals, 30 s apart from 07:00 UTC, on each day around the start of summer time. Each took 20 minutes."""
    days = pd.to_datetime(["2019-03-30 07:00", "2019-03-31 07:00", "2019-04-01 07:00"], utc=True)
    entries = pd.Series([day + pd.Timedelta(seconds=30 * number) for day in days for number in range(12)])
    return pd.DataFrame({"entry": entries, "landed": entries + pd.Timedelta(minutes=20), "route": "north"})


@cache
def real_days():
    wind = pd.DataFrame(
        {"time": pd.date_range("2019-03-30", periods=96, freq="h", tz="UTC"), "wind_kt": 0, "wind_from": 90}
    )
    wind.loc[6:, "wind_kt"] = 12
    return compare(AIRPORT.with_settings({"runway_use.dwell": 0}), POLICIES, traffic=three_days(), weather=wind)
