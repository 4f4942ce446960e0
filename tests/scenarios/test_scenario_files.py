import json
import pickle
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from random_scenarios import random_scenario

from tmasim.scenarios import Scenario, bundled_scenarios, load_scenario, run_scenario
from tmasim.scenarios.running.draws import draw
from tmasim.scenarios.scenario_file import bundled_text
from tmasim.scenarios.settings.base import Section
from tmasim.scheduler import InputError

PAPER = load_scenario("paper")
V1 = Path(__file__).with_name("scenario_v1.toml")


def saved(folder, text, encoding="utf-8"):
    (folder / "own.toml").write_text(text, encoding=encoding)
    return folder / "own.toml"


@pytest.mark.parametrize("name", bundled_scenarios())
def test_bundled_scenarios_raise_no_doubt_and_run(name):
    scenario = load_scenario(name)
    assert (scenario.name, scenario.doubts()) == (name, [])
    assert all(flight.runway for flight in run_scenario(scenario.with_settings({"demand.hours": 1})).flights)


def test_the_variants_of_paper_differ_only_in_what_they_are_for():
    def differences(name):
        return {key for key, value in load_scenario(name).to_data().items() if value != PAPER.to_data()[key]}

    assert differences("paper-mixed") == {"name", "description", "demand"}
    assert differences("paper-disturbed") == {"name", "description", "disturbances", "closures", "spacing"}


@pytest.mark.parametrize("source", [*bundled_scenarios(), V1, 1, 2, 3])
def test_a_scenario_survives_toml_json_and_pickle(source, tmp_path):
    scenario = random_scenario(source) if isinstance(source, int) else load_scenario(source)
    scenario = scenario.with_settings({"description": 'a "b" \\ \n \x7f 机场 ✈'})
    for again in (
        load_scenario(saved(tmp_path, scenario.to_toml())),
        Scenario(**json.loads(json.dumps(scenario.to_data()))),
        pickle.loads(pickle.dumps(scenario)),
    ):
        assert again == scenario
        assert json.dumps(again.to_data()) == json.dumps(scenario.to_data())  # order decides the draws


def test_writing_keeps_empty_runways_and_the_order_of_all():
    scenario = Scenario(runways={"b": {"cross_runway": {"a.1": 5}}, "a.1": {"operations": []}})
    again = Scenario(**tomllib.loads(scenario.to_toml()))
    assert list(again.runways.items()) == list(scenario.runways.items())


def test_a_file_of_format_1_with_every_key_still_runs():
    scenario = load_scenario(V1)
    assert {flight.outcome for flight in run_scenario(scenario, "dp:k=1").flights} >= {"landed", "departed"}


def test_the_reference_lists_every_key():
    page = (Path(__file__).parents[2] / "docs" / "scenarios.md").read_text(encoding="utf-8")
    sections = [Section]
    for section in sections:
        sections += section.__subclasses__()
    keys = {key for section in sections for key in section.model_fields}
    assert len(keys) > 80
    assert {key for key in keys if not re.search(rf"[`.\[]{key}[`.\]]", page)} == set()


def test_an_empty_file_means_defaults(tmp_path):
    scenario = load_scenario(saved(tmp_path, "format = 1"))
    assert scenario == Scenario(name="own")
    assert run_scenario(scenario).flights


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_editors_save_them(tmp_path, encoding):
    text = bundled_text("paper").replace("\n", "\r\n").replace("slot = 4", "slot =\N{NO-BREAK SPACE}4.0")
    (tmp_path / "own.toml").write_bytes(text.encode(encoding))
    assert load_scenario(tmp_path / "own.toml") == PAPER


def test_a_matrix_file_is_found_beside_the_scenario_and_kept_in_it(tmp_path):
    (tmp_path / "gaps.csv").write_text("leader,big,wee\nbig,90,150\nwee,60,70\n")
    text = (
        'format = 1\nseparation = { matrix = "gaps.csv", factor = 2, buffer = 5 }\nfleet.mix = { big = 0.5, wee = 0.5 }'
    )
    scenario = load_scenario(saved(tmp_path, text))
    (tmp_path / "gaps.csv").unlink()
    assert Scenario(**scenario.to_data()).separation_seconds().seconds["big"] == {"big": 185, "wee": 305}
    assert {flight.wake_class for flight in run_scenario(scenario).flights} == {"big", "wee"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("freeze = 480", "frezee = 480", "manager: unknown key 'frezee'. Did you mean 'freeze'"),
        ("[manager]", "[manger]", "Did you mean 'manager'"),
        ("[patience]", "", "manager: unknown key 'holding'. It belongs under [patience]"),
        ("length_nm = 55", "lenght_nm = 55", "routes.north.legs.1: unknown key 'lenght_nm'. Did you mean 'length_nm'"),
        ("freeze = 480", "freeze = -1", "manager.freeze is -1. Give 0 or more"),
        ("freeze = 480", "freeze = 4.5", "Give a whole number"),
        ("freeze = 480", 'freeze = "8 min"', "without quotes or a unit"),
        ("freeze = 480", "freeze = true", "manager.freeze is True"),
        ("cross_runway = 40", "cross_runway = nan", "airport.cross_runway is nan"),
        ("cross_runway = 40", "cross_runway = inf", "airport.cross_runway is inf"),
        ("S = 0.3", "S = 0.5", "add up to 1.2"),
        ("L = 0.4", "M = 0.4", "'M' is neither a class of the separation (H, L, S)"),
        ('standard = "paper"', 'standard = "recat"', "Did you mean 'recat-eu'"),
        ("bearing = 350", 'runways = ["3"]', "routes.north.runways: there is no runway '3'"),
        ("heading = 270", 'operations = ["departure"]', "routes.north leads to no runway"),
        ("heading = 270", 'classes = ["H", "L"]', "no route with a share leads to a runway for class S"),
        ("heading = 270", 'operations = "arrivals"', "Give 'arrival' or 'departure'"),
        ("[220, 260, 310]", "[310, 260, 220]", "routes.north.legs.1.speed_kt: [310, 260, 220] is no speed"),
        ("[135, 160, 170]", "[135, 160, 170], hold = true", "more than one hold"),
        ("step = 1800", "hours = 8000\nscale = 2", "The limit is 600,000 a run"),
        ("step = 1800", "hours = 1e9", "Give 8784 or less"),
        ("step = 1800", 'start = "7.30"', "is not a time"),
        ("[runways.2]", "".join(f"[runways.r{n}]\n" for n in range(24)), "Give at most 24"),
        ("format = 1", "format = 2", "Upgrade tmasim"),
        ("format = 1", 'format = "1"', "without quotes"),
        ("format = 1", "", "does not state its format"),
        ("slot = 4", "slot = 4,5", "not valid TOML"),
    ],
)
def test_a_fault_is_named_with_its_file_place_and_remedy(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"own.toml.*{re.escape(message)}"):
        load_scenario(saved(tmp_path, bundled_text("paper").replace(old, new)))


def names_in(node, prefix=""):
    items = node.items() if isinstance(node, dict) else enumerate(node, 1) if isinstance(node, list) else ()
    for key, value in items:
        yield f"{prefix}{key}"
        yield from names_in(value, f"{prefix}{key}.")


@pytest.mark.parametrize("value", [float("nan"), -1e30, 10**400, {"?": -1}, [[None]]])
def test_every_value_is_checked(value):
    scenario = load_scenario(V1)
    for name in names_in(scenario.to_data()):
        with pytest.raises(InputError):
            scenario.with_settings({name: value})


def test_unknown_names_get_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'heathrow'"):
        load_scenario("heatrow")
    for name, hint in (("manager.frezee", "'freeze'"), ("routes.nroth.share", "'north'"), ("freeze", "[manager]")):
        with pytest.raises(InputError, match=re.escape(hint)):
            PAPER.with_settings({name: 1})


def test_settings_change_by_dotted_name():
    changed = PAPER.with_settings(
        {"manager.freeze": np.int64(300), "routes.*.stretch": 0, "demand.per_hour.3": 80, "airport.cross_runway": None}
    )
    assert (changed.manager.freeze, changed.demand.peak, changed.airport.cross_runway) == (300, 80, 0)
    assert {route.stretch for route in changed.routes.values()} == {0}
    assert PAPER.with_settings({"fleet.mix.H": 0.65}).fleet.mix == {"H": 0.65, "L": 0.2, "S": 0.15}
    assert load_scenario("heathrow").with_settings({"separation.standard": "recat-eu"}).classes == tuple("ABCDEF")
    assert load_scenario("paper") == PAPER


def test_steady_demand_keeps_what_is_not_given():
    assert (PAPER.steady(rate=20).demand.span, PAPER.steady(rate=20).demand.flights) == ((0, 10_800), pytest.approx(60))
    assert PAPER.with_settings({"demand.per_hour": 20}).demand.span == PAPER.demand.span
    assert PAPER.steady(hours=6).demand.flights == pytest.approx(2 * PAPER.demand.flights)


@pytest.mark.parametrize(
    ("settings", "doubt"),
    [
        ({"demand.scale": 2}, "well above what the runways can take"),
        ({"demand.scale": 0}, "may have none"),
        ({"manager.freeze": 1200}, "longer than the route east"),
        ({"manager.freeze": 900, "manager.horizon": 600}, "shifts may exceed k"),
        ({"demand.departures": 0.5, "manager.horizon": 300}, "shifts may exceed k"),
        ({"routes.*.legs.*.speed_kt": 200, "routes.*.stretch": 0, "patience.holding": 0}, "less than manager.slot"),
        ({"separation.headwind_kt": 20}, "in seconds already"),
    ],
)
def test_doubtful_settings_get_a_warning(settings, doubt):
    (found,) = PAPER.with_settings(settings).doubts()
    assert doubt in found


def test_closures_fall_on_the_right_day():
    def closed(opening, **closure):
        demand = {"start": opening, "hours": 30, "per_hour": 2}
        scenario = PAPER.with_settings({"demand": demand, "closures": [{"runway": "1", **closure}]})
        return [(c.start / 3600, c.end / 3600) for c in draw(scenario, 0, 0, None).layout.changes if c.end >= 0]

    assert closed("22:00", start="23:00", end="01:00") == [(23, 25)]
    assert closed("22:00", start="21:00", end="22:30") == [(21, 22.5)]
    assert closed("22:00", start="01:00", end="02:00") == closed("00:00", start="25:00", end="26:00") == [(25, 26)]
    assert closed("00:00", start="01:00", end="02:00", daily=True) == [(1, 2), (25, 26), (49, 50)]
