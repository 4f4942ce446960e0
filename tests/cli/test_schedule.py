import json
import subprocess
import sys
from pathlib import Path

import pytest
from command import tmasim
from inputs import write

EXAMPLES = Path(__file__).parents[2] / "examples"
FLIGHTS = EXAMPLES / "flights.csv"
# On one runway, S behind H needs 167 s and H behind S 74 s.
PAIR = "id,class,earliest,eta,latest\nBIG,H,,100,900\nSMALL,S,,104,900\n"


def solved(*arguments):
    code, out, err = tmasim("schedule", *arguments, "--json")
    assert code == 0, err
    return json.loads(out)


def slots(result):
    return [(slot["id"], slot["runway"], slot["sta"]) for slot in result["schedule"]]


def test_dp_swaps_the_pair_that_fcfs_keeps(tmp_path):
    path = write(tmp_path, PAIR)
    best = solved(path, "--runways", 1, "--slot", 1)
    assert (best["status"], best["cost"], best["last_sta"]) == ("optimal", 78, 178)
    assert slots(best) == [("SMALL", "1", 104), ("BIG", "1", 178)]
    assert slots(solved(path, "--runways", 1, "--policy", "fcfs")) == [("BIG", "1", 100), ("SMALL", "1", 268)]


@pytest.mark.parametrize(
    ("flags", "cost"),
    [
        ([], 36),  # the second runway, 40 s behind
        (["--cross-runway", 0], 0),
        (["--runways", "06,24", "--gap", "24,06=20"], 16),
        (["--only", "2=departure"], 80),
        (["--runways", 1, "--policy", "dp:k=0", "--separation", EXAMPLES / "separation.csv"], 176),
    ],
)
def test_flags_shape_the_problem(tmp_path, flags, cost):
    assert solved(write(tmp_path, PAIR), *flags)["cost"] == cost


def test_runway_names_and_clock_times_are_kept(tmp_path):
    path = write(tmp_path, "callsign;WTC;ELDT\nEI1;Heavy;14.05.2024 23:59\nEI2;Medium;14.05.2024 23:59\n")
    result = solved(path, "--runways", "06", "--separation", "icao", "--policy", "fcfs")
    assert result["schedule"][1] == {"id": "EI2", "runway": "06", "sta": 86_484, "sta_clock": "2024-05-15T00:01:24"}


def test_readable_output_keeps_users_text_as_text(tmp_path):
    code, out, _ = tmasim("schedule", write(tmp_path, PAIR.replace("BIG", "[red]\x1b[2J")), "--runways", 1)
    assert code == 0
    assert "[red]\\x1b[2J" in out
    assert "Cost:        80" in out
    assert "FCFS:        cost 164" in out


def test_front():
    result = solved(FLIGHTS, "--pareto")
    front = result["front"]
    assert [point["cost"] for point in front] == sorted({point["cost"] for point in front}, reverse=True)
    assert (front[0]["weights"], front[-1]["weights"]) == ([1, 0], [0, 1])
    assert front[-1]["cost"] == result["cost"] == solved(FLIGHTS)["cost"]
    assert front[0]["last_sta"] == solved(FLIGHTS, "--policy", "dp:objective=throughput")["last_sta"]


@pytest.mark.parametrize("flags", [[], ["--pareto"]])
def test_no_schedule_names_the_conflict(tmp_path, flags):
    code, out, err = tmasim("schedule", write(tmp_path, PAIR.replace("900", "120")), "--json", *flags)
    assert (code, json.loads(out)["status"], json.loads(out)["schedule"]) == (3, "infeasible", [])
    assert "BIG" in err
    assert "SMALL" in err


def test_pictures_replace_only_tmasims_own(tmp_path):
    flags = ["--plot", tmp_path / "a.svg", "--pareto-plot", tmp_path / "b.pdf"]
    assert tmasim("schedule", FLIGHTS, *flags).code == 0
    assert "ALP101" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    write(tmp_path, "mine", "b.pdf")
    assert tmasim("schedule", FLIGHTS, *flags[:2]).code == 0
    assert tmasim("schedule", FLIGHTS, *flags).code == 2
    assert (tmp_path / "b.pdf").read_text() == "mine"
    assert tmasim("schedule", FLIGHTS, "--plot", tmp_path / "b.pdf" / "c.png")[:2] == (2, "")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--runways 0", "1 to 12"),
        ("--runways 13", "1 to 12"),
        ("--runways two", "--runways"),
        ("--runways 2x", "--runways"),
        ("--runways 99999999999", "1 to 12"),
        ("--policy fcfs --policy dp", "one --policy"),
        ("--slot nan", "slot"),
        ("--cross-runway -1", "gap between runways"),
        ("--time-limit 0", "time limit"),
        ("--policy dp:k=-1", "k is -1"),
        ("--policy dq", "Unknown policy"),
        ("--separation icoa", "Did you mean 'icao'"),
        ("--separation absent.csv", "no such file"),
        ("--only 3=H", "no runway '3'"),
        ("--only 1=Q", "class 'Q'"),
        ("--gap 1=20", "--gap"),
        ("--gap 1,7=20", "runway '7'"),
        ("--column eta", "--column"),
        ("--plot picture.bmp", ".png"),
    ],
)
def test_bad_flags(flags, cause):
    code, out, err = tmasim("schedule", FLIGHTS, *flags.split())
    assert (code, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize(
    ("name", "runways", "cost"), [("orlib/airland1.txt", 1, 700), ("orlib/airland8.txt", 2, 135), (FLIGHTS, 2, None)]
)
def test_the_outside_checker_agrees(data, tmp_path, name, runways, cost):
    if not (checker := data.parent / "check.py").exists():
        pytest.skip("no outside checker beside the public data")
    result = solved(data / name, "--runways", runways, "--policy", "dp:k=5")
    assert cost in (None, result["cost"])
    saved = write(tmp_path, json.dumps(result), "result.json")
    command = [sys.executable, checker, "schedule", data / name, saved, "--runways", str(runways), "--max-shift", "5"]
    assert subprocess.run(command, capture_output=True, text=True).stdout.strip() == "0 faults"


def test_an_interrupt_that_compiled_code_has_wrapped_is_still_an_interrupt(monkeypatch):
    def interrupted(*_, **__):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setattr("tmasim.scheduler.solve", interrupted)
    assert tmasim("schedule", FLIGHTS, "--policy", "fcfs") == (130, "", "Interrupted.\n")
