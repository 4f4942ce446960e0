"""The search at the edges of its numbers, and its cache of machine code."""

import random
from dataclasses import replace

import pytest

from tmasim.scheduler import Flight, Problem, solve
from tmasim.scheduler.generate import paper_problem
from tmasim.scheduler.kernel import jit


@pytest.mark.parametrize("scale", [1e-10, 1e-30, 1e8])
def test_the_optimum_does_not_depend_on_the_unit_of_cost(scale):
    rng, problem = random.Random(1), paper_problem(20, 1)
    rates = [rng.choice([0.5, 1, 3]) for _ in problem.flights]

    def solved(unit):
        pairs = zip(problem.flights, rates, strict=True)
        return solve(replace(problem, flights=[replace(f, early_cost=unit, late_cost=unit * r) for f, r in pairs]))

    assert solved(scale).status == "optimal"
    assert solved(scale).cost / scale == pytest.approx(solved(1).cost, rel=1e-6)


def test_the_limit_of_62_places_is_given_as_the_reason():
    # The first flight waits for free, and the others have no time to spare, so it should go last of 70.
    rest = [Flight(f"F{n}", "L", 76 * n) for n in range(69)]
    schedule = solve(Problem([Flight("idle", "L", 0, late_cost=0), *rest], 1), "dp:k=100")
    assert (schedule.status, schedule.lower_bound) == ("feasible", 0)
    assert "62 or more places" in schedule.reason


@pytest.mark.parametrize(
    "damage", [lambda stored: stored[:-9], lambda stored: stored[:50] + b"?" + stored[51:], lambda _: b""]
)
def test_damaged_machine_code_is_never_loaded(damage, tmp_path):
    file = tmp_path / "search.bin"
    assert jit._write(file, bytes(100))
    assert jit._read(file) == bytes(100)
    file.write_bytes(damage(file.read_bytes()))
    assert jit._read(file) is None


def test_without_machine_code_the_search_warns_and_runs_as_python(monkeypatch):
    def refuse():
        raise OSError("no executable memory")

    problem = paper_problem(4, 1, advance=16)
    compiled = solve(problem)
    monkeypatch.setattr(jit, "_loaded", {})
    monkeypatch.setattr(jit, "_engine", refuse)
    with pytest.warns(RuntimeWarning, match="no executable memory"):
        assert solve(problem).assignments == compiled.assignments
