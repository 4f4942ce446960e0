"""``tmasim reproduce``: the paper's tables and figures beside ours."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..scheduler.errors import InputError
from .shared.console import load_search, progress, say, show
from .shared.options import Jobs

_FULL, _QUICK = 100, 10


def reproduce(
    quick: Annotated[
        bool, Option("--quick", help=f"Draw {_QUICK} sequences a cell, and time up to 700 flights.")
    ] = False,
    sequences: Annotated[
        int | None, Option("--sequences", metavar="N", help=f"Sequences a cell.  [default: {_FULL}, as in the paper]")
    ] = None,
    jobs: Jobs = 1,
    out: Annotated[Path, Option("--out", metavar="DIR", help="The folder for the results.")] = Path(
        "results/reproduce"
    ),
) -> None:
    """Regenerate the tables and figures of Ying et al. (2010), and test its claims.

    Prints tables 2 to 6 with the paper's values beside ours. DIR gets them as CSV, figures 3 to 5, and paper.md,
    which shows them all. The full run takes some minutes.

    \b
    Example:
      tmasim reproduce --quick --jobs 2
    """
    if quick and sequences is not None:
        raise InputError("--quick and --sequences each set the number of sequences. Give only one of them.")
    from ..analysis.paper.experiments import MAX_SEQUENCES
    from ..analysis.paper.reproduction import PAGE
    from ..analysis.paper.reproduction import reproduce as run
    from ..analysis.paper.text import as_text
    from ..analysis.runner.limits import MAX_JOBS, check_count

    if sequences is None:
        sequences = _QUICK if quick else _FULL
    check_count("sequences", sequences, 2, MAX_SEQUENCES)
    check_count("jobs", jobs, 1, MAX_JOBS)
    load_search()
    with progress("Batches solved") as advance:
        parts = run(out, sequences, jobs, advance)
    show(as_text(parts))
    say(f"Wrote {out / PAGE}, with the tables and figures beside it.")
