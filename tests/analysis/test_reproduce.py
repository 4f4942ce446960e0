import math

import pandas as pd
import pytest
from command import tmasim

from tmasim.analysis.paper import claims as paper_claims
from tmasim.analysis.paper import experiments, published, side_by_side
from tmasim.analysis.paper.experiments import EXACT, GREEDY, GREEDY_K1, THROUGHPUT, TWO_RUNWAYS, Solved
from tmasim.scheduler import solve


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("reproduce")
    outcome = tmasim("reproduce", "--sequences", 2, "--out", out)
    assert outcome.code == 0, outcome.err
    return outcome.out, out


def test_every_table_figure_and_claim_is_printed_and_written(run):
    text, out = run
    page = (out / "paper.md").read_text(encoding="utf-8")
    for name in ("Table 2", "Table 3", "Table 4", "Table 5", "Table 6", "Figure 3", "Figure 4", "Figure 5"):
        assert f"\n{name}: " in text
        assert f"## {name}: " in page
    assert text.count("\nHolds.") + text.count("\nDoes not hold.") == 7
    for number in (3, 4, 5):
        assert (out / f"figure{number}.png").read_bytes().startswith(b"\x89PNG")


def test_a_cell_is_the_mean_saving_with_students_interval_beside_the_papers_value(run):
    row = pd.read_csv(run[1] / "table4.csv").set_index(["mix", "flights", "policy"]).loc["P1", 20, GREEDY_K1]
    problems = [TWO_RUNWAYS.draw(20, "P1", sequence) for sequence in range(2)]
    for column, baseline in (("vs_earliest", "fcfs-earliest"), ("vs_fcfs", "fcfs")):
        a, b = (100 * (1 - solve(problem, GREEDY_K1).cost / solve(problem, baseline).cost) for problem in problems)
        assert row[column] == pytest.approx((a + b) / 2)
        # With two values, the standard error is half their distance, and t is 12.706.
        assert row[f"{column}_high"] - row[column] == pytest.approx(12.706 * abs(a - b) / 2, rel=1e-4)
    assert row["paper"] == 56.20


def test_exact_saves_at_least_what_greedy_does(run):
    for name in ("table2", "table3"):
        savings = pd.read_csv(run[1] / f"{name}.csv").pivot(index=["mix", "flights"], columns="policy")["vs_earliest"]
        assert (savings[EXACT] >= savings[GREEDY]).all()


def test_the_full_plan_has_100_sequences_a_cell_and_times_7000_flights():
    cells = experiments.plan(100)
    assert {len(cell.sequences) for cell in cells if cell.flights <= 70} == {100}
    assert max(cell.flights for cell in cells) == 7000


def verdicts(cost, last_sta, power):
    """The verdicts on made-up results, in which both baselines cost 100 and end at 1,000 s."""
    results = {}
    for cell in experiments.plan(2):
        for policy in (*experiments.BASELINES, *cell.policies):
            ours = (cost(policy, cell.flights), last_sta(policy)) if policy in cell.policies else (100, 1000)
            results[cell.generator, cell.mix, cell.flights, policy] = [Solved(*ours, cell.flights**power, 1, True)] * 2
    return [claim.holds for claim in paper_claims.judge(results, side_by_side.scaling_table(results))]


def test_each_claim_can_hold_and_can_fail():
    assert verdicts(lambda policy, flights: 50 - flights / 10, lambda policy: 900, power=1) == [True] * 7
    costs = {EXACT: 40, GREEDY: 42, GREEDY_K1: 60}
    worse = verdicts(
        lambda policy, flights: costs.get(policy, 50), lambda p: 950 if p == THROUGHPUT[1] else 900, power=2
    )
    assert worse == [False] * 7


def test_the_papers_points_get_the_papers_weights_where_rounding_leaves_them_convex():
    table = side_by_side.weights_table().dropna()
    assert len(table) >= len(published.TABLE_5) - 2
    for row in table.itertuples():
        assert math.isclose(row.our_throughput_weight, row.paper_throughput_weight, abs_tol=0.04)


@pytest.mark.parametrize(
    "flags", [["--sequences", 1], ["--sequences", 10**6], ["--quick", "--sequences", 5], ["--jobs", 0]]
)
def test_bad_settings_are_refused_before_anything_is_written(flags, tmp_path):
    outcome = tmasim("reproduce", *flags, "--out", tmp_path / "out")
    assert outcome.code == 2
    assert "Give" in outcome.err
    assert not (tmp_path / "out").exists()


def test_a_users_file_is_not_overwritten(tmp_path):
    (tmp_path / "paper.md").write_text("my draft")
    assert tmasim("reproduce", "--quick", "--out", tmp_path).code == 2
    assert (tmp_path / "paper.md").read_text() == "my draft"
