import io
import warnings
from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure

from tmasim.analysis import plot_pareto, plot_schedules, save_plot
from tmasim.analysis.plots.style import house_style, policy_colours
from tmasim.scheduler import Flight, InputError, Problem, Schedule, schedule_in_order, solve
from tmasim.scheduler.generate import paper_problem


def axes():
    return Figure(layout="constrained").add_subplot()


def crossings(ax):
    """How many pairs of flights' lines change sides."""
    lines = [line for collection in ax.collections for line in collection.get_segments()]
    heights = np.linspace(0, 1.2, 121)
    times = [np.interp(heights, line[:, 1], line[:, 0]) for line in lines]
    return sum((a < b).any() and (a > b).any() for a, b in combinations(times, 2))


def test_each_of_70_flights_is_drawn_at_its_time_in_its_runways_lane():
    problem = paper_problem(70, 1, departures=0.3)
    schedule = solve(problem, "fcfs")
    ax = plot_schedules(problem, {"fcfs": schedule}, ax=axes())
    lanes = {text.get_text(): text.get_position()[1] for text in ax.texts}
    drawn = sorted(tuple(point) for line in ax.lines if line.get_linestyle() == "None" for point in line.get_xydata())
    expected = [(flight.eta, 0) for flight in problem.flights]
    expected += [(a.sta, lanes[f"runway {a.runway}"]) for a in schedule.assignments]
    assert drawn == sorted(expected)


def test_lines_cross_only_where_flights_change_places():
    problem = paper_problem(70, 2)
    assert crossings(plot_schedules(problem, {"fcfs": solve(problem, "fcfs")}, ax=axes())) == 0
    problem = Problem([Flight("A", "H", 0), Flight("B", "S", 20), Flight("C", "L", 500)])
    assert crossings(plot_schedules(problem, {"mine": schedule_in_order(problem, "BAC")}, ax=axes())) == 1


@pytest.mark.parametrize("name", ["$a$", r"$\frac$", r"\$x$", "_low"])
def test_a_users_text_is_never_mathematics(name, tmp_path):
    problem = Problem([Flight(name, "H", 0)])
    with house_style():
        save_plot(plot_schedules(problem, {name: solve(problem, "fcfs")}, ax=axes()), tmp_path / "plot.svg")
    assert (tmp_path / "plot.svg").read_text(encoding="utf-8").count(f"{name}</text>") == 2


@pytest.mark.parametrize(("name", "font"), [("\N{SCRIPT SMALL G}", "STIX"), ("北京", "CJK")])
def test_letters_that_the_default_font_lacks_come_from_an_installed_one(name, font):
    if not any(font in entry.name for entry in font_manager.fontManager.ttflist):
        pytest.skip(f"no {font} font is installed")
    problem, families = Problem([Flight(name, "H", 0)]), list(matplotlib.rcParams["font.family"])
    ax = plot_schedules(problem, {name: solve(problem, "fcfs")}, ax=axes())
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # Matplotlib warns of each letter that it has to draw as a box
        ax.figure.savefig(io.BytesIO(), format="png")
    assert matplotlib.rcParams["font.family"] == families


def test_the_front_marks_its_convex_points_and_can_be_relative():
    points = [(100, 90, (1.0, 0.0)), (150, 80, None), (200, 30, (0.0, 1.0))]
    front = [Schedule(status="optimal", last_sta=last, cost=cost, weights=weights) for last, cost, weights in points]
    ax = plot_pareto(front, baseline=Schedule(status="feasible", last_sta=200, cost=100), ax=axes())
    drawn = {line.get_marker(): line.get_xydata().tolist() for line in ax.lines}
    assert drawn == {"*": [[0.5, 0.9], [1.0, 0.3]], "o": [[0.75, 0.8]]}


def test_a_missing_schedule_is_said_to_be_missing():
    nothing = Schedule(status="infeasible")
    assert plot_pareto([nothing], ax=axes()).texts[0].get_text() == "No schedule fits"
    ax = plot_schedules(Problem([Flight("A", "H", 0)]), {"dp": nothing}, ax=axes())
    assert ax.get_yticklabels()[1].get_text() == "dp\nno schedule"


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_plots_save_in_three_formats(suffix, start, tmp_path):
    save_plot(axes(), tmp_path / f"plot.{suffix}")
    assert (tmp_path / f"plot.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(("name", "message"), [("plot.doc", r"\.png"), ("absent/plot.png", "cannot write")])
def test_a_picture_that_cannot_be_saved_is_explained(name, message, tmp_path):
    with pytest.raises(InputError, match=message):
        save_plot(axes(), tmp_path / name)


def test_a_policy_keeps_its_colour_whatever_it_is_shown_with():
    names = ["fcfs", "fcfs-earliest", "dp:k=0", "dp:k=1", "dp:k=2", "dp:k=3", "mine", "dp-greedy:k=1"]
    colours = policy_colours(names)
    assert len(set(colours.values())) == len(names)
    assert policy_colours(reversed(names)) == colours
    assert policy_colours(["dp", "DP: k=1"]) == {"dp": colours["dp:k=3"], "DP: k=1": colours["dp:k=1"]}
