"""A stepped `Simulation` as a Gymnasium environment, and a simple agent scored against FCFS and DP.

The agent decides where each new arrival joins the sequence. It needs ``pip install gymnasium``.
"""

from typing import Any

import gymnasium
import numpy as np

from tmasim.scenarios import Scenario, Simulation, load_scenario, run_scenario
from tmasim.scheduler import Flight, schedule_in_order

MOST_PASSED = 2


class SequencingEnv(gymnasium.Env):
    """One step for each new flight, on one draw of a scenario's traffic.

    Action
        How many flights at the end of the sequence the new one passes: 0, 1 or 2.
    Observation
        A row for the new flight, then for the last three of the sequence from the end: the wake class's number,
        and the minutes by which its ETA is before the new flight's. A row of -1 stands for no flight.
    Reward
        Minus the cost that was run up during the step, so an episode's rewards add up to minus its cost.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.action_space = gymnasium.spaces.Discrete(MOST_PASSED + 1)
        self.observation_space = gymnasium.spaces.Box(-60, 60, shape=(MOST_PASSED + 2, 2), dtype=np.float32)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[np.ndarray, dict]:
        super().reset(seed=seed)
        self.simulation = Simulation(self.scenario, seed=int(self.np_random.integers(2**31)) if seed is None else seed)
        self.sequence: list[Flight] = []
        self._fly_to_next_newcomer()
        return self._observation(), {}

    def step(self, action: int) -> tuple[np.ndarray, float, bool, bool, dict]:
        before = self.simulation.cost
        if self.newcomer:
            place = len(self.sequence)
            for _ in range(min(action, place)):  # nobody passes on a route
                place -= (self.sequence[place - 1].id, self.newcomer.id) not in self.simulation.problem.precedence
            self.sequence.insert(place, self.newcomer)
            self._fly_to_next_newcomer()
        return self._observation(), before - self.simulation.cost, self.simulation.finished, False, {}

    def _fly_to_next_newcomer(self) -> None:
        simulation, self.newcomer = self.simulation, None
        while not simulation.finished:
            waiting = {flight.id: flight for flight in simulation.problem.flights}
            self.sequence = [waiting.pop(flight.id) for flight in self.sequence if flight.id in waiting]
            if waiting:
                self.newcomer = next(iter(waiting.values()))
                return
            # An order that misses a window gives no schedule, and the AMAN then keeps what it can of its last plan.
            simulation.step(schedule_in_order(simulation.problem, [flight.id for flight in self.sequence]))

    def _observation(self) -> np.ndarray:
        rows = np.full(self.observation_space.shape, -1, dtype=np.float32)
        if self.newcomer:
            for row, flight in zip(rows, [self.newcomer, *reversed(self.sequence)], strict=False):
                row[:] = self.scenario.classes.index(flight.wake_class), (self.newcomer.eta - flight.eta) / 60
        return rows.clip(-60, 60)


def lighter_first(observation: np.ndarray) -> int:
    """Pass the last flight if it is heavier and under half a minute ahead, and so avoid its wake."""
    (own_class, _), (last_class, minutes_ahead) = observation[:2]
    return int(0 <= last_class < own_class and minutes_ahead < 0.5)


def episode_cost(env: SequencingEnv, agent: Any, seed: int) -> float:
    """The cost of one draw of traffic under an agent, which is a function from observation to action."""
    observation, _ = env.reset(seed=seed)
    cost, ended = 0.0, False
    while not ended:
        observation, reward, ended, _, _ = env.step(agent(observation))
        cost -= reward
    return cost


if __name__ == "__main__":
    busy_hour, seeds = load_scenario("paper").steady(hours=1, rate=65), range(5)
    env = SequencingEnv(busy_hour)
    costs = {"agent": [episode_cost(env, lighter_first, seed) for seed in seeds]}
    costs |= {policy: [run_scenario(busy_hour, policy, seed).cost for seed in seeds] for policy in ("fcfs", "dp:k=2")}
    for name, own in costs.items():
        print(f"{name:7} mean cost {np.mean(own):7,.0f}")
