from itertools import product

import pytest

from tmasim.analysis.paper.published import TABLE_5
from tmasim.scheduler import FixedFlight, Flight, Problem, pareto_front, solve
from tmasim.scheduler.generate import paper_problem
from tmasim.scheduler.pareto import convex_weights


def worked_example(follower_eta):
    """Large aircraft landed at slots 149 and 100. A small one with ETA 170 takes the second runway.

    The 40 s between runways allow it slot 159 at the earliest. A dear heavy follows it there, 19 slots behind.
    """
    flights = [
        Flight("first", "L", 4 * 149, latest=4 * 149, runways=("1",)),
        Flight("small", "S", 4 * 170, 0, runways=("2",)),
        Flight("heavy", "H", 4 * follower_eta, runways=("2",), late_cost=100),
    ]
    return Problem(flights, fixed=[FixedFlight("earlier", "L", "2", 4 * 100)])


def slot_of_the_small(policy, follower_eta):
    return solve(worked_example(follower_eta), policy).assignments[1].sta / 4


def test_exact_search_uses_slots_159_to_170():
    assert [slot_of_the_small("dp:k=0", eta) for eta in range(177, 191)] == [159, *range(159, 171), 170]


def test_the_three_point_rule_tries_159_164_and_170():
    assert [slot_of_the_small("dp-greedy:k=0", eta) for eta in range(177, 191)] == [159] * 6 + [164] * 6 + [170] * 2


def test_the_three_point_rule_spares_the_first_layer():
    flights = [Flight("small", "S", 4 * 170, 4 * 159), Flight("heavy", "H", 4 * 180, late_cost=100)]
    assert solve(Problem(flights, 1), "dp-greedy:k=0").assignments[0].sta == 4 * 161


@pytest.mark.parametrize("index", range(1, len(TABLE_5) - 1))
def test_table_5s_weight_is_within_the_rounding_of_its_points(index):
    # A weight depends on a point, its neighbours and the largest value on each axis. The printed last landings are
    # only a unit or two of the last decimal apart, so the weight is pinned to what the rounding allows.
    ends, trio = [TABLE_5[0][:2], TABLE_5[-1][:2]], [point[:2] for point in TABLE_5[index - 1 : index + 2]]
    weights = []
    for errors in product((-0.00049, 0, 0.00049), repeat=3):
        (a, b), (c, d), (e, f) = [(time + error, cost) for (time, cost), error in zip(trio, errors, strict=True)]
        # Neighbours that rounding has put on a line with the point are left out by the procedure.
        if (point := convex_weights([(a, b), (c, d), (e, f)])[1]) is not None:
            ratio = point[0] / point[1] * (f / ends[1][1]) * (ends[0][0] / a)  # from the trio's scale to the front's
            weights.append(ratio / (1 + ratio))
    assert min(weights) - 0.002 <= TABLE_5[index][2] <= max(weights) + 0.002


def test_table_5s_printed_points_give_nearly_its_weights():
    weights = convex_weights([point[:2] for point in TABLE_5])
    assert (weights[0], weights[-1]) == ((0, 1), (1, 0))
    errors = [abs(ours[0] - point[2]) for ours, point in zip(weights, TABLE_5, strict=True) if ours is not None]
    assert len(errors) >= 12
    assert sorted(errors)[len(errors) // 2] < 0.01


def test_weights_by_hand():
    # Scaled by (10, 4): (0.5, 1), (0.6, 0.5), (1, 0.25), whose slopes are 5 and 0.625. (9, 1.9) lies above the hull.
    ratio = (5 + 0.625) / 2
    middle = pytest.approx((ratio / (1 + ratio), 1 / (1 + ratio)))
    assert convex_weights([(5, 4), (6, 2), (9, 1.9), (10, 1)]) == [(1, 0), middle, None, (0, 1)]


def test_each_convex_points_weights_choose_it():
    problem = paper_problem(12, 5)
    convex = [point for point in pareto_front(problem, "dp:k=2") if point.weights]
    assert len(convex) > 2
    for point in convex:
        chosen = solve(problem, "dp:k=2,weights={}/{}".format(*point.weights))
        assert (chosen.cost, chosen.last_sta) == (point.cost, point.last_sta)
