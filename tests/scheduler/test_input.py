import math
import re

import pytest

from tmasim.scheduler import Closure, Flight, InputError, Policy, Problem, Runway, Separation, pareto_front, solve

A, B = Flight("A", "H", 0), Flight("B", "H", 10)


@pytest.mark.parametrize(
    ("build", "said"),
    [
        (lambda: Flight("A", "H", math.nan), "Flight 'A': eta is nan"),
        (lambda: Flight("A", "H", 0, 10, 5), "Widen its window"),
        (lambda: Flight("A", "H", 0, latest=math.nan), "latest (nan)"),
        (lambda: Flight("A", "H", 0, late_cost=-1), "costs per second"),
        (lambda: Flight("A", "H", 0, late_steps=((60, 0.5),)), "not convex"),
        (lambda: Separation({"H": {"H": 90}, "L": {"H": 60}}), "'L' behind 'H' is missing"),
        (lambda: Closure(10, 5), "at or after its start"),
        (lambda: Problem([A, A]), "'A' appears 2 times"),
        (lambda: Problem([Flight("A", "M", 0)]), "unknown class 'M'"),
        (lambda: Problem([A], 13), "Use 1 to 12"),
        (lambda: Problem([A], slot=math.nan), "The slot is nan"),
        (lambda: Problem([A], [Runway("09L")], cross_runway={("09L", "09R"): 20}), "unknown runway '09R'"),
        (lambda: Problem([A, B], precedence=[("A", "B"), ("B", "A")]), "in a circle"),
        (lambda: Problem([A, Flight("B", "H", 10, overtaken=1)]), "overtaken more often than 'A'"),
        (lambda: solve(Problem([A, Flight("B", "H", 1.7e10)])), "one clock"),
        (lambda: solve(Problem([A]), "dp:objective=fuel"), "needs a simulation"),
        (lambda: pareto_front(Problem([A]), "fcfs"), "has no front"),
        (lambda: Policy.parse("fcsf"), "Did you mean 'fcfs'?"),
        (lambda: Policy.parse("dp:k=-1"), "whole number from 0"),
        (lambda: Policy.parse("dp:k=two"), "k=3 or k=auto"),
        (lambda: Policy.parse("dp:seconds=nan"), "above 0"),
        (lambda: Policy.parse("dp:weights=nan/1"), "Give two"),
        (lambda: Policy.parse("fcfs:k=1"), "takes no settings"),
    ],
)
def test_bad_input_is_named(build, said):
    with pytest.raises(InputError, match=re.escape(said)):
        build()


def test_a_policy_as_text():
    expected = Policy("dp-greedy", k=1, weights=(0.8, 0.2), labels=1_000_000)
    assert Policy.parse(" DP-Greedy: k=1, weights=0.8/0.2, labels=1e6") == expected
