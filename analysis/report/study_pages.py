"""``report.html``: one page that works offline, composed from the public plots."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine

from ..plots import flights as flight_plots
from ..plots import over_time, runway_use
from ..plots import sweeps as sweep_plots
from ..plots.sample import sample_of
from ..plots.style import house_style, legend_room, policy_colours, quiet_glyphs, save_figure
from ..results.base import Results
from ..results.comparison import ComparisonTables
from ..results.sweeps import CapacityTables, SweepTables
from ..text.printing import printed_tables
from ..text.words import count
from . import tables as report_tables
from .page import Page, PageTable, Picture, Section, picture, write_page
from .replay import replay_data

_HALF, _WIDE = (5.0, 3.3), (10.0, 3.2)


def write_pictures(results: Results, folder: Path) -> None:
    """Write the picture and the page of a comparison, a sweep or a capacity study."""
    kinds: dict[str, tuple[str, Callable[[Any], Figure], Callable[[Any], dict[str, Any]]]] = {
        "comparison": ("delay.png", over_time.delay_figure, _comparison_page),
        "sweep": ("sweep.png", sweep_plots.sweep_figure, _sweep_page),
        "capacity": ("capacity.png", sweep_plots.capacity_figure, _capacity_page),
    }
    name, figure, compose = kinds[results._KIND]
    save_figure(figure, results, folder / name)
    with house_style(), quiet_glyphs():
        parts = compose(results)
    page = Page(
        subject=" · ".join(filter(None, [results.name, results.settings.get("traffic"), f"seed {results.seed}"])),
        headline=results.headline,
        notes=results.notes,
        replay=parts.get("replay"),
        sections=[Section("Tables", tables=parts["answer"]), *parts["sections"]],
        command=results.command,
        facts=_facts(results),
        scenario_toml=results.scenario.to_toml(),
        colours=policy_colours(results.policies),
    )
    write_page(folder / "report.html", page)


def _plot(
    results: Results, plot: Callable[..., Any], title: str, caption: str, size: tuple[float, float] = _HALF
) -> Picture:
    figure = Figure(figsize=(size[0], size[1] + legend_room(results.policies)))
    plot(results, ax=figure.add_subplot())
    # One pass, here. A figure with a layout engine of its own is measured three times before it is drawn.
    TightLayoutEngine(pad=0.4).execute(figure)
    return picture(title, caption, figure)


def _comparison_page(results: ComparisonTables) -> dict[str, Any]:
    sections = [_over_time(results), _who_pays(results), _runways(results), _plan(results)]
    others = [policy for policy in results.policies if policy != results.baseline]
    cheapest = sorted(others, key=lambda policy: results.summary["cost"][policy])[:1]
    return {
        "answer": [*report_tables.answer_tables(results), *report_tables.saving_tables(results)],
        "sections": sections,
        "replay": (data := replay_data(results)) and data | {"panes": [results.baseline, *cheapest]},
    }


def _drawn_from(results: ComparisonTables) -> str:
    drawn = sample_of(results).replications
    if drawn == results.replications:
        return f" From all {drawn} replications." if drawn > 1 else ""
    return f" From the first {count(drawn, 'replication')} of {results.replications:,}."


def _first_only(results: ComparisonTables) -> str:
    return " From the first replication." if results.replications > 1 else ""


def _over_time(results: ComparisonTables) -> Section:
    draw, scope = partial(_plot, results), _drawn_from(results)
    delay = f"Flights are grouped by ETA, so each point compares the same flights. Negative delay is early.{scope}"
    flow = f"Where the lines fall below the demand, a queue builds up.{scope}"
    pictures = [
        picture("Delay and demand", delay, over_time.delay_figure(results, heading=False)),
        draw(over_time.plot_throughput, "Throughput against demand", flow, _WIDE),
        draw(over_time.plot_cumulative_cost, "Cumulative cost", f"The gap between lines is the saving so far.{scope}"),
        draw(over_time.plot_holding, "Holding", f"Aircraft in all holds together, on average.{scope}"),
    ]
    return Section("Over time", pictures)


def _who_pays(results: ComparisonTables) -> Section:
    draw = partial(_plot, results)
    spread = f"Further left is less delay. A curve that stops short of 100% has lost flights.{_drawn_from(results)}"
    lines = "Lines are 95% intervals." if results.replications > 1 else ""
    pictures = [
        draw(flight_plots.plot_delay_distribution, "Delay distribution", spread),
        draw(flight_plots.plot_delay_parts, "Where delay is taken", "The parts add up to the mean delay."),
        draw(partial(flight_plots.plot_delay_by, by="class"), "Delay by wake class", lines),
        draw(partial(flight_plots.plot_delay_by, by="route"), "Delay by route", lines),
    ]
    return Section("Who pays", pictures, report_tables.fairness_tables(results))


def _runways(results: ComparisonTables) -> Section:
    draw, scope = partial(_plot, results), _drawn_from(results)
    size = runway_use.timeline_size(results)
    pairs = (
        f"Gaps on one runway. Each line runs from the tightest gap, through the median, to the upper quartile.{scope}"
    )
    pictures = [
        draw(runway_use.plot_runways, "Timeline", _first_only(results), size),
        draw(runway_use.plot_separation, "Achieved against required separation", pairs),
        draw(runway_use.plot_spacing, "Spare seconds between flights", f"Higher is more tightly packed.{scope}"),
    ]
    return Section("Runways", pictures)


def _plan(results: ComparisonTables) -> Section:
    draw = partial(_plot, results)
    moves = f"The sum of the moves of each flight's scheduled time. Higher is steadier.{_drawn_from(results)}"
    times = f"Wall time for one cycle, on the machine that ran it.{_drawn_from(results)}"
    pictures = [
        draw(flight_plots.plot_stability, "Stability", moves),
        draw(flight_plots.plot_solver_time, "Solver time", times),
    ]
    return Section("Stability and solver time", pictures, report_tables.stability_tables(results))


def _sweep_page(sweep: SweepTables) -> dict[str, Any]:
    caption = "Bands are 95% intervals over replications. A change in per cent has none where they are too few."
    pictures = [picture("", caption, sweep_plots.sweep_figure(sweep, heading=False))]
    if len(sweep.settings_varied) > 1 and len(sweep.policies) > 1:
        change = partial(sweep_plots.plot_sweep, measure="cost", relative=True)
        pictures.append(_plot(sweep, change, "Change in cost", "Below zero is a saving.", (10, 4.5)))
    return {"answer": _printed_tables(sweep), "sections": [Section("Across the settings", pictures)]}


def _capacity_page(capacity: CapacityTables) -> dict[str, Any]:
    draw = partial(_plot, capacity)
    pictures = [
        draw(sweep_plots.plot_capacity, "Delay against demand", "Capacity is where a line crosses the stated delay."),
        draw(sweep_plots.plot_saturation, "Throughput against demand", "Dashed lines are saturation throughput."),
    ]
    if not capacity.envelope.empty:
        caption = "What the runways carry when saturated, at each share of departures."
        pictures.append(draw(sweep_plots.plot_envelope, "Arrival and departure envelope", caption))
    return {"answer": _printed_tables(capacity), "sections": [Section("Capacity", pictures)]}


def _printed_tables(results: Results) -> list[PageTable]:
    return [PageTable(*table) for table in printed_tables(results)]


def _facts(results: Results) -> list[tuple[str, str]]:
    """What is needed, with the scenario, to get the same results again."""
    settings = results.settings
    facts = {
        "Scenario": results.name,
        "Traffic": settings.get("traffic") or "generated from the scenario's demand",
        "Policies": "; ".join(results.policies),
        "Seed": str(results.seed),
        "Replications": f"{results.replications:,}",
    }
    for name in ("warm_up", "cool_down"):
        if settings.get(name):
            facts[name.replace("_", "-").capitalize()] = f"{settings[name] / 60:g} min"
    facts["Versions"] = ", ".join(f"{name} {version}" for name, version in results.versions.items())
    return list(facts.items())
