"""What a simulated day costs against release 0.1, how that grows with its length, and the share of hindsight won."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean

from tables import header, row

from tmasim.analysis import hindsight
from tmasim.scenarios import Scenario, load_scenario, run_scenario

RELEASED = "0cc82d0"
DAY_FLIGHTS = 1400
DAY = f"""
import sys, time
from tmasim.scenarios import load_scenario, run_scenario
day = load_scenario("paper").steady(hours=24, rate={DAY_FLIGHTS} / 24).with_settings({{"manager.gather": 0}})
run_scenario(day.steady(hours=0.2), sys.argv[1])  # loads the search
started = time.process_time()
run = run_scenario(day, sys.argv[1])
print([time.process_time() - started, run.cost, len(run.flights)])
"""
HINDSIGHT_SEEDS = range(200, 220)  # none that the policy or the horizons were chosen on


def seconds(scenario: Scenario, policy: str, seed: int) -> float:
    started = time.process_time()
    run_scenario(scenario, policy, seed)
    return time.process_time() - started


def day(released: Path) -> None:
    """The best of several runs of each version, taken in turn, each in a process of its own."""
    for policy, target, rounds in (
        ("fcfs", "3 times (aim 8)", 5),
        ("dp:k=1", "", 2),
        ("dp:k=3", "6 times (aim 20)", 2),
    ):
        runs = [[_day_in(folder, policy) for folder in (released, None)] for _ in range(rounds)]
        (old, old_cost, flights), (new, new_cost, _) = map(min, zip(*runs, strict=True))
        row(
            f"A day of {flights:,} flights on `paper`, `gather = 0`, `{policy}`, against release 0.1",
            target,
            f"{old / new:.1f} times as fast ({new:.2f} s against {old:.2f} s), at {new_cost / old_cost - 1:+.1%} cost",
        )
    weighted, plain = (_day_in(None, policy)[0] for policy in ("dp:k=3,weights=0.5/0.5", "dp:k=3"))
    row("The same day with `weights=0.5/0.5`, against without", "at most 3 times", f"{weighted / plain:.1f} times")


def install_released(folder: Path) -> Path:
    """Put release 0.1 in a folder, from this repository's history."""
    archive = subprocess.run(
        ["git", "archive", RELEASED], cwd=Path(__file__).parents[1], capture_output=True, check=True
    )
    (folder / "tmasim").mkdir()
    subprocess.run(["tar", "-x", "-C", folder / "tmasim"], input=archive.stdout, check=True)
    return folder


def _day_in(folder: Path | None, policy: str) -> tuple[float, float, int]:
    """CPU seconds, cost and flights, with the tmasim in a folder, or else the installed one."""
    environment = os.environ | ({"PYTHONPATH": str(folder)} if folder else {})
    done = subprocess.run([sys.executable, "-c", DAY, policy], env=environment, capture_output=True, check=True)
    return tuple(json.loads(done.stdout))


def length(paper: Scenario) -> None:
    """Days differ, so the long run is set against the mean of ten: five before it and five after."""
    one_day, ten_days = (paper.steady(hours=hours, rate=DAY_FLIGHTS / 24) for hours in (24, 240))
    for policy in ("fcfs", "dp:k=1"):
        days = [seconds(one_day, policy, seed) for seed in range(5)]
        long = seconds(ten_days, policy, 0)
        short = mean([*days, *(seconds(one_day, policy, seed) for seed in range(5, 10))])
        measured = f"{long / short:.1f} times ({long:.1f} s against {short:.2f} s)"
        row(f"240 hours of `paper` against the mean of ten days, `{policy}`", "at most 12 times the time", measured)


def share_of_hindsight(paper: Scenario) -> None:
    baselines = [run_scenario(paper, "fcfs", seed).cost for seed in HINDSIGHT_SEEDS]
    bests = [hindsight(paper, k=3, seed=seed) for seed in HINDSIGHT_SEEDS]
    possible = [fcfs - best.cost for fcfs, best in zip(baselines, bests, strict=True)]
    nearer = paper.with_settings({"manager.horizon": 1800})
    for scenario, required in ((paper, "at least 90% (aim 98%)"), (nearer, "")):
        runs = [run_scenario(scenario, "dp:k=3", seed) for seed in HINDSIGHT_SEEDS]
        won = [fcfs - run.cost for fcfs, run in zip(baselines, runs, strict=True)]
        worst = min(part / whole for part, whole in zip(won, possible, strict=True))
        bounds = sum(best.bounds(run) for best, run in zip(bests, runs, strict=True))
        row(
            f"The share of hindsight's saving that `dp:k=3` wins on `paper`, {len(runs)} seeds, with flights known"
            f" {scenario.manager.horizon // 60} minutes ahead",
            required,
            f"{sum(won) / sum(possible):.1%} in all, {worst:.1%} at worst; hindsight is a proved bound on {bounds}",
        )


def main() -> None:
    """Print Markdown table rows of work, requirement and measurement."""
    paper = load_scenario("paper")
    header("Work", "Target", "Measured")
    with tempfile.TemporaryDirectory() as folder:
        day(install_released(Path(folder)))
    length(paper)
    share_of_hindsight(paper)
