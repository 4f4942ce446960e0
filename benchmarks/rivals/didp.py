"""A DIDP model (Kuroiwa and Beck's didppy, a compiled general DP solver) of problems in which nobody is early.

A state is the next flight of each class, which keeps each class in order, and the earliest next landing of each class
on each runway. Those times are resource variables, so the solver prunes by dominance, and they are raised to the next
flight's ETA so that more states compare. The dual bound queues each class's next flights for its runways.
"""

import math
import time
from functools import reduce

import didppy as dp

from rivals.cp_sat import Answer
from tmasim.scheduler import Problem, Separation

#: The bound times this many flights of each class.
_OUTLOOK = 4
_NEVER = 10**7


def didp(problem: Problem, seconds: float) -> Answer:
    """Solve with no shift limit, in whole seconds. Flights of a class and operation share their rate and runways."""
    model = _model(problem)
    started = time.perf_counter()
    found = dp.CABS(model, time_limit=seconds, quiet=True).search()
    elapsed, cost = time.perf_counter() - started, math.inf if found.cost is None else found.cost
    proved = "optimal" if found.is_optimal else "infeasible" if found.is_infeasible else ""
    return Answer(proved or ("unknown" if found.cost is None else "feasible"), cost, [], elapsed)


def _model(problem: Problem) -> dp.Model:
    kinds = sorted({(flight.wake_class, flight.operation) for flight in problem.flights})
    flights = {kind: [f for f in problem.flights if (f.wake_class, f.operation) == kind] for kind in kinds}
    cells = [(kind, runway.name) for kind in kinds for runway in problem.runways if runway.accepts(flights[kind][0])]

    def apart(leader: tuple, follower: tuple) -> int:
        ((a, first), one), ((b, second), other) = leader, follower
        rule = problem.separation if one == other else problem.between(one, other)
        return math.ceil(rule.table(first, second)[a][b] if isinstance(rule, Separation) else rule)

    model, at, eta, latest = dp.Model(), {}, {}, {}
    for kind, own in flights.items():
        padding = [_NEVER] * (_OUTLOOK + 1)
        at[kind] = model.add_element_var(model.add_object_type(len(own) + len(padding)), target=0)
        eta[kind] = model.add_int_table([int(flight.eta) for flight in own] + padding)
        latest[kind] = model.add_int_table([int(flight.latest) for flight in own] + padding)
    ready = {cell: model.add_int_resource_var(int(flights[cell[0]][0].eta), less_is_better=True) for cell in cells}
    for cell in cells:
        kind, now = cell[0], ready[cell]
        effects = [(at[kind], at[kind] + 1)]
        for other in cells:
            due = eta[other[0]][at[other[0]] + int(other[0] == kind)]
            effects.append((ready[other], dp.max(dp.max(ready[other], now + apart(cell, other)), due)))
        cost = int(flights[kind][0].late_cost) * (now - eta[kind][at[kind]]) + dp.IntExpr.state_cost()
        conditions = [at[kind] < len(flights[kind]), now <= latest[kind][at[kind]]]
        model.add_transition(dp.Transition(str(cell), cost=cost, preconditions=conditions, effects=effects))
    model.add_base_case([at[kind] == len(flights[kind]) for kind in kinds])
    terms = []
    for kind in kinds:
        own = [cell for cell in cells if cell[0] == kind]
        soonest = reduce(dp.min, [ready[cell] + 0 for cell in own])
        model.add_state_constr((at[kind] == len(flights[kind])) | (soonest <= latest[kind][at[kind]]))
        wake, gap = apart(own[0], own[0]), min(apart(a, b) for a in own for b in own)
        for ahead in range(_OUTLOOK):
            due, turn = eta[kind][at[kind] + ahead], soonest + max(ahead * gap, ahead // len(own) * wake)
            terms.append((due < _NEVER).if_then_else(int(flights[kind][0].late_cost) * dp.max(turn - due, 0), 0))
    model.add_dual_bound(sum(terms))
    return model
