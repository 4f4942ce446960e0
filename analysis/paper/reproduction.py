"""Regenerating the tables and figures of Ying et al. (2010)."""

from collections.abc import Callable
from pathlib import Path

from ...scheduler import pareto_front, solve
from ..output.csv_files import write_csv
from ..output.folder import OutputFolder
from ..plots.schedules import schedules_figure
from ..plots.style import save_figure
from . import experiments, side_by_side
from .experiments import EXACT, SIZES, THROUGHPUT, TWO_RUNWAYS
from .figures import front_figure, scaling_figure, throughput_figure
from .text import Part, as_markdown, describe

PAGE = "paper.md"
PICTURES = ("figure3.png", "figure4.png", "figure5.png", "scaling.png")
_TABLES = (
    *("table2", "table3", "table4", "table5", "table5-weights", "table6"),
    *("figure3", "figure4-ends", "variants", "scaling"),
)
_FIGURE_5 = ("fcfs-earliest", THROUGHPUT[1], THROUGHPUT[3], "dp:k=1", EXACT)


def reproduce(
    out: Path, sequences: int, jobs: int = 1, progress: Callable[[int, int], None] | None = None
) -> list[Part]:
    """Solve every cell, write the tables, the figures and a page of them to ``out``, and give that page's parts."""
    cells = experiments.plan(sequences)
    with OutputFolder(out, [PAGE, *PICTURES, *(f"{name}.csv" for name in _TABLES)]) as folder:
        results = experiments.run(cells, jobs, progress)
        problem = TWO_RUNWAYS.draw(SIZES[-1], "P1", 0)
        front, schedules = pareto_front(problem, EXACT), {policy: solve(problem, policy) for policy in _FIGURE_5}
        baseline = schedules["fcfs-earliest"]
        tables = side_by_side.savings_tables(results) | {
            "table5": side_by_side.front_table(front, baseline),
            "table5-weights": side_by_side.weights_table(),
            "figure4-ends": side_by_side.front_ends_table(results),
            "variants": side_by_side.variants_table(results),
            "scaling": side_by_side.scaling_table(results),
        }
        for name in _TABLES:
            write_csv(folder.stage / f"{name}.csv", tables[name])
        save_figure(throughput_figure, tables["figure3"], folder.stage / "figure3.png")
        save_figure(front_figure, front, baseline, folder.stage / "figure4.png")
        save_figure(schedules_figure, problem, schedules, folder.stage / "figure5.png")
        save_figure(scaling_figure, tables["scaling"], folder.stage / "scaling.png")
        parts = describe(tables, results, sequences)
        page = f"# Ying et al. (2010), reproduced\n\n{as_markdown(parts)}"
        (folder.stage / PAGE).write_text(page, encoding="utf-8")
    return parts
