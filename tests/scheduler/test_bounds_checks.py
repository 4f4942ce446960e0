"""The compiled search checks no index. Here the same functions run as Python, on arrays that check every one."""

from itertools import count

import numpy as np
import pytest
from small_problems import small_airport, small_problem

from tmasim.scheduler import solve
from tmasim.scheduler.kernel import jit
from tmasim.scheduler.kernel.structs import Struct
from tmasim.scheduler.search import passes, workspace


class Checked(np.ndarray):
    """Refuses a negative or partial index, which NumPy would accept, and widens what it reads as compiled code does."""

    def __getitem__(self, index):
        value = np.asarray(self)[self._checked(index)]
        return value if isinstance(value, np.ndarray) else value.item()

    def __setitem__(self, index, value):
        np.asarray(self)[self._checked(index)] = value

    def _checked(self, index):
        indices = index if isinstance(index, tuple) else (index,)
        assert len(indices) == self.ndim
        assert all((at.min() if isinstance(at, np.ndarray) else at) >= 0 for at in indices)
        return index


class Seen:
    """A struct as compiled code sees it."""

    def __init__(self, struct):
        vars(self)["struct"] = struct

    def __getattr__(self, name):
        value = getattr(self.struct, name)
        if isinstance(value, np.ndarray | Struct):
            value = vars(self)[name] = Seen(value) if isinstance(value, Struct) else value.view(Checked)
        return value

    def __setattr__(self, name, value):
        setattr(self.struct, name, value)


@pytest.mark.parametrize(
    ("draw", "flights", "runways", "policy"),
    [
        (small_problem, 7, 1, "dp:k=auto"),
        (small_problem, 6, 3, "dp:k=2,objective=throughput"),
        (small_problem, 6, 2, "dp-greedy:k=1"),
        (small_airport, 8, 2, "dp:k=2"),
        (small_airport, 5, 7, "dp:k=1"),
    ],
)
def test_no_index_is_out_of_range_and_the_machine_code_does_the_same(draw, flights, runways, policy, monkeypatch):
    problem = next(p for seed in count() if solve(p := draw(seed, flights, runways), policy, explain=False).cost > 0)
    # So little room that the trail and the edges must grow, and that layers are built in shares.
    monkeypatch.setattr(workspace, "_FIRST_ROOM", 2)
    monkeypatch.setattr(workspace, "_KEPT_CAP", 0)
    monkeypatch.setattr(passes, "_WIDE", 6)
    compiled = solve(problem, policy, explain=False)
    monkeypatch.setattr(jit, "_run", lambda entry, structs: entry(*map(Seen, structs)))
    checked = solve(problem, policy, explain=False)
    assert (checked.assignments, checked.labels) == (compiled.assignments, compiled.labels)
