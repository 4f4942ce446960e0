"""``tmasim report``: redraw a finished study."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .shared.options import Details
from .shared.studies import print_results


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of a simulate, compare, sweep or capacity.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Copy the results to this folder and draw there, leaving the first.")
    ] = None,
    details: Details = False,
) -> None:
    """Redraw a study's report without running it again.

    \b
    Example:
      tmasim report results/compare-paper
    """
    from ..analysis import load_results

    results = load_results(folder)
    results.save(out or folder)
    print_results(results, out or folder, details=details)
