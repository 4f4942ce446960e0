import signal
import threading

import pytest

from tmasim.scheduler import pareto_front, prepare, solve
from tmasim.scheduler.generate import paper_problem
from tmasim.scheduler.search import passes

HARD = paper_problem(120, 4, runways=4, rate=135, cross_runway=20)


@pytest.mark.parametrize("settings", ["k=10,labels=200000", "k=auto,labels=200000", "k=10,seconds=0.05"])
def test_a_stopped_search_says_so_and_still_beats_fcfs(settings):
    schedule = solve(HARD, f"dp:{settings}")
    assert schedule.status == "feasible"
    assert "budget" in schedule.reason
    assert schedule.k >= 4
    assert 0 <= schedule.lower_bound < schedule.cost <= solve(HARD, "fcfs").cost


@pytest.mark.parametrize("policy", ["dp:labels=600000", "dp-greedy:labels=600000"])
def test_a_label_budget_is_kept_and_gives_one_answer_on_any_number_of_threads(policy):
    one, two = solve(HARD, policy), solve(HARD, policy, threads=2)
    assert (two.assignments, two.labels, two.lower_bound) == (one.assignments, one.labels, one.lower_bound)
    assert one.labels < 660_000


@pytest.mark.parametrize("seed", range(3))
def test_layers_built_in_shares_give_the_same_optimum(seed, monkeypatch):
    problem = paper_problem(25, seed)
    whole = solve(problem)
    monkeypatch.setattr(passes, "_WIDE", 20)
    monkeypatch.setattr(passes, "_SHARE", 300)
    shared = solve(problem, threads=2)
    assert (shared.status, shared.cost) == ("optimal", whole.cost)


def test_a_front_that_was_cut_short_is_not_called_optimal():
    assert {point.status for point in pareto_front(HARD, "dp:labels=300000")} == {"feasible"}


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
@pytest.mark.parametrize("delay", [0.01, 0.04, 0.2])
def test_ctrl_c_stops_a_search_and_its_threads(delay):
    prepare()
    previous, threads = signal.signal(signal.SIGALRM, signal.default_int_handler), set(threading.enumerate())
    signal.setitimer(signal.ITIMER_REAL, delay)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(HARD, "dp:k=40,seconds=100000", threads=2)
    finally:
        signal.signal(signal.SIGALRM, previous)
    for thread in set(threading.enumerate()) - threads:
        thread.join(5)
    assert set(threading.enumerate()) == threads
