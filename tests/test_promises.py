"""What was released keeps working. The files in stored/ were written by the released commit 0cc82d0."""

import json
from pathlib import Path

import pytest
from public_surface import surface

from tmasim.scenarios import load_scenario, run_scenario

STORED = Path(__file__).parent / "stored"


def breaks(released, now):
    """How a call that was right for the released parameters could fail with today's."""
    kinds = {name: kind for name, kind, _ in now}
    by_place = [name for name, kind, _ in now if kind.startswith("POSITIONAL")]
    for place, (name, kind, _) in enumerate(p for p in released if p[1].startswith("POSITIONAL")):
        if place >= len(by_place) or (kind != "POSITIONAL_ONLY" and (by_place[place], kinds[name]) != (name, kind)):
            yield f"{name} has moved"
    for name, kind, _ in released:
        if kind == "KEYWORD_ONLY" and kinds.get(name) not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is gone"
        if kind.startswith("VAR") and kind not in kinds.values():
            yield f"*{name} is gone"
    if sum(required for *_, required in now) > sum(required for *_, required in released):
        yield "more is required"


def test_released_names_arguments_and_flags_still_work():
    released, now = json.loads((STORED / "public-surface.json").read_text(encoding="utf-8")), surface()
    assert sorted(released.keys() - now.keys()) == []
    assert [f"{name}: {fault}" for name in released for fault in breaks(released[name], now[name])] == []


def test_a_moved_or_newly_required_argument_is_a_break():
    a, b = (["a", "POSITIONAL_OR_KEYWORD", True], ["b", "POSITIONAL_OR_KEYWORD", False])
    assert not list(breaks([a], [a, b]))
    assert list(breaks([a, b], [b, a])) == ["a has moved", "b has moved"]
    assert list(breaks([b], [b, a])) == ["more is required"]


@pytest.mark.parametrize("name", ["paper", "heathrow"])
def test_a_stored_scenario_lands_every_flight_at_the_same_second(name):
    landings = json.loads((STORED / "scenarios-1" / "fcfs-landings.json").read_text(encoding="utf-8"))[name]
    scenario = load_scenario(STORED / "scenarios-1" / f"{name}.toml")
    for seed, times in enumerate(landings):
        assert [flight.actual for flight in run_scenario(scenario, "fcfs", seed).flights] == times
