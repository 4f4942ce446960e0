"""Drawing and solving the random sequences behind the tables of Ying et al. (2010)."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...scheduler import Policy, Problem, prepare, solve
from ...scheduler.generate import paper_problem
from ..runner.workers import Workers

SLOT = 4
MIXES = {"P1": (0.3, 0.4, 0.3), "P2": (0.4, 0.5, 0.1)}
SIZES = (10, 20, 30, 40, 50, 60, 70)
BASELINES = ("fcfs-earliest", "fcfs")
EXACT, GREEDY, GREEDY_K1 = "dp:k=3", "dp-greedy:k=3", "dp-greedy:k=1"
THROUGHPUT = {k: f"dp:k={k},objective=throughput" for k in (1, 2, 3)}
MAX_SEQUENCES = 10_000

_SEQUENCES_PER_TASK = 10
_SEQUENCES_FOR_ALL_SIZES = 20
_LABELS = 10**11  # the default budget could stop a long sequence, and so make its time look short


@dataclass(frozen=True)
class Generator:
    """How sequences are drawn. The fields are parameters of `paper_problem`."""

    runways: int
    rate: float
    spread: float
    advance: float
    window: float
    departures: float = 0.0

    def draw(self, flights: int, mix: str, sequence: int) -> Problem:
        """One sequence. Cells of different sizes share no seed, so their means are independent."""
        return paper_problem(flights, flights * MAX_SEQUENCES + sequence, mix=MIXES[mix], **vars(self))


ONE_RUNWAY = Generator(runways=1, rate=35, spread=0.5, advance=60, window=600)
TWO_RUNWAYS = Generator(runways=2, rate=70, spread=0.5, advance=60, window=400)
MIXED = replace(TWO_RUNWAYS, departures=0.5)
#: What the paper leaves open, changed one thing at a time, to show how much each matters.
VARIANTS = (
    TWO_RUNWAYS,
    *(replace(TWO_RUNWAYS, rate=rate) for rate in (66, 74)),
    *(replace(TWO_RUNWAYS, spread=spread) for spread in (0.2, 1.0)),
    *(replace(TWO_RUNWAYS, advance=advance) for advance in (0, 120, 200)),
    ONE_RUNWAY,
    replace(ONE_RUNWAY, rate=37),
    *(replace(ONE_RUNWAY, spread=spread) for spread in (0.2, 1.0)),
    replace(ONE_RUNWAY, advance=120),
)
VARIANT_SIZES = (30, 70)
LONG_SIZES = (70, 210, 700, 2_100, 7_000)


class Cell(NamedTuple):
    """Sequences of one kind, and the policies to solve them with besides the baselines."""

    generator: Generator
    mix: str
    flights: int
    policies: tuple[str, ...]
    sequences: range


class Solved(NamedTuple):
    """What one policy made of one sequence, and the CPU time that it took."""

    cost: float
    last_sta: float
    milliseconds: float
    labels: int
    proved: bool


Results = dict[tuple[Generator, str, int, str], list[Solved]]  # by generator, mix, flights and policy


def plan(sequences: int) -> list[Cell]:
    """Every cell that the tables, the figures and the claims need."""
    draws, cells = range(sequences), []
    for mix in MIXES:
        cells += [Cell(ONE_RUNWAY, mix, flights, (EXACT, GREEDY), draws) for flights in (30, 50, 70)]
        for flights in SIZES:
            cells.append(Cell(TWO_RUNWAYS, mix, flights, (EXACT, GREEDY, GREEDY_K1, *THROUGHPUT.values()), draws))
            cells.append(Cell(MIXED, mix, flights, (GREEDY, THROUGHPUT[3]), draws))
    for variant in VARIANTS:
        if variant not in (ONE_RUNWAY, TWO_RUNWAYS):
            cells += [Cell(variant, "P1", flights, (GREEDY,), draws) for flights in VARIANT_SIZES]
    longer = LONG_SIZES[1:] if sequences >= _SEQUENCES_FOR_ALL_SIZES else LONG_SIZES[1:3]
    few = draws[: max(1, sequences // 20)]  # a long sequence averages over its own length
    return cells + [Cell(TWO_RUNWAYS, "P1", flights, (EXACT, GREEDY), few) for flights in longer]


def run(cells: list[Cell], jobs: int, progress: Callable[[int, int], None] | None = None) -> Results:
    """Solve every cell. The results are in order of sequence, however the work was shared out."""
    tasks = [task for cell in cells for task in _split(cell)]
    done: dict[Cell, dict[str, list[Solved]]] = {}
    with Workers(jobs) as workers:
        for task, solved in workers.map(_solve_cell, tasks):
            done[task] = solved
            if progress:
                progress(len(done), len(tasks))
    results: Results = {}
    for task in tasks:
        for policy, batch in done[task].items():
            results.setdefault((task.generator, task.mix, task.flights, policy), []).extend(batch)
    return results


def _split(cell: Cell) -> Iterator[Cell]:
    for start in cell.sequences[::_SEQUENCES_PER_TASK]:
        yield cell._replace(sequences=cell.sequences[start : start + _SEQUENCES_PER_TASK])


def _solve_cell(cell: Cell) -> dict[str, list[Solved]]:
    prepare()
    problems = [cell.generator.draw(cell.flights, cell.mix, sequence) for sequence in cell.sequences]
    return {policy: [_solve(problem, policy) for problem in problems] for policy in (*BASELINES, *cell.policies)}


def _solve(problem: Problem, policy: str) -> Solved:
    unlimited = replace(Policy.parse(policy), labels=_LABELS)
    start = time.process_time()
    schedule = solve(problem, unlimited)
    milliseconds = 1000 * (time.process_time() - start)
    if not schedule.found:  # the generator keeps only sequences that FCFS can land, and FCFS is within any k
        raise RuntimeError(f"{policy} found no schedule for a sequence that has one: {schedule}")
    return Solved(schedule.cost, schedule.last_sta, milliseconds, schedule.labels, schedule.status == "optimal")
