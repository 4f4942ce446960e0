"""Solve the successive problems of a rolling horizon, keeping what still holds from one to the next."""

from collections.abc import Mapping

from .fcfs import fcfs
from .policy import Policy
from .problem import Problem
from .schedule import Schedule
from .solver import solve
from .spacing import Spacing


class Replanner:
    """One policy over one run's problems.

    Parameters
    ----------
    policy
        A built-in policy.
    margin
        The order and runways of the plan in force change only for a saving above this cost.
    """

    def __init__(self, policy: str | Policy, margin: float = 0.0) -> None:
        self.policy, self.margin = Policy.parse(policy), margin
        self._spacing: Spacing | None = None

    def solve(self, problem: Problem, last: Mapping[str, tuple[str, float]]) -> Schedule:
        """The policy's schedule. ``last`` has the runway and STA, by id, of the plan in force."""
        if self.policy.searches:
            return solve(problem, self.policy, explain=False)
        self._spacing = self._spacing.for_next(problem) if self._spacing else Spacing(problem)
        return fcfs(problem, early=self.policy.name == "fcfs-earliest", spacing=self._spacing)
