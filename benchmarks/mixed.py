"""Arrivals and departures on two to four runways: the problems of Lieder and Stolletz (2016), with no shift limit."""

import json
from pathlib import Path
from statistics import median
from typing import Any

from rivals.cp_sat import cp_sat
from rivals.didp import didp
from tables import header, row

from tmasim.scheduler import Flight, Problem, Separation, solve

CLASSES = "SLH"  # numbered 1 to 3 for arrivals, and 4 to 6 for departures
WINDOW = 900
RATES = {"arrival": 2, "departure": 1}


def lieder(data: Path, cap: float) -> None:
    """Each rival has ``cap`` seconds, and CP-SAT only the first problem of each set."""
    if not (files := sorted((data / "lieder").glob("*.json"))):
        print(f"Skipped: there is no {data / 'lieder'}. docs/benchmarks.md says where to get the data.")
        return
    header("Set", "`dp` proves", "Median", "Longest", "DIDP proves", "Median", "Longest", "CP-SAT on the first")
    times = []
    for file in files:
        problems = read_set(json.loads(file.read_text()))
        ours = [solve(problem, "dp:k=auto,seconds=30") for problem in problems]
        theirs, first = [didp(problem, cap) for problem in problems], cp_sat(problems[0], 1_000, cap)
        for schedule, answer in (*zip(ours, theirs, strict=True), (ours[0], first)):
            below = schedule.status == "optimal" and answer.cost < schedule.cost
            if below or (answer.status == "optimal" and answer.cost > schedule.cost):
                raise SystemExit(f"{file.name}: a rival gives {answer.cost} ({answer.status}), and dp {schedule}.")
        times += [schedule.solve_seconds if schedule.status == "optimal" else float("inf") for schedule in ours]
        row(
            f"`{file.stem}`",
            *_summary([(schedule.status, schedule.solve_seconds) for schedule in ours]),
            *_summary([(answer.status, answer.seconds) for answer in theirs]),
            f"{first.cost / ours[0].cost - 1:+.0%} ({first.status})",
        )
    print(f"\nOf {len(times)}, dp proves {sum(t <= 1 for t in times)} in 1 s and {sum(t <= 5 for t in times)} in 5 s.")


def read_set(stored: dict[str, Any]) -> list[Problem]:
    """The problems of one file."""

    def tables(seconds: list[list[int]]) -> Separation:
        corners = ((0, 0), (3, 3), (0, 3), (3, 0))
        numbered = list(enumerate(CLASSES))
        return Separation(
            *({a: {b: seconds[x + i][y + j] for j, b in numbered} for i, a in numbered} for x, y in corners)
        )

    def flight(number: int, eta: int, kind: int) -> Flight:
        operation: Any = "arrival" if kind <= len(CLASSES) else "departure"
        runways, wake_class = tuple(map(str, stored["runways"][kind - 1])), CLASSES[(kind - 1) % len(CLASSES)]
        return Flight(
            str(number),
            wake_class,
            eta,
            eta,
            eta + WINDOW,
            operation=operation,
            late_cost=RATES[operation],
            runways=runways,
        )

    rules = max(map(max, stored["runways"])), tables(stored["separation"]), {("1", "2"): tables(stored["between"])}
    return [
        Problem([flight(n, *pair) for n, pair in enumerate(pairs, 1)], *rules, slot=1) for pairs in stored["instances"]
    ]


def _summary(results: list[tuple[str, float]]) -> tuple[str, str, str]:
    seconds = [seconds for _, seconds in results]
    proved = sum(status == "optimal" for status, _ in results)
    return f"{proved} of {len(results)}", f"{median(seconds):.2f} s", f"{max(seconds):.2f} s"
