"""What the commands that run a study share."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...scheduler.errors import InputError
from .console import progress, say, show

if TYPE_CHECKING:
    from ...analysis.results.base import Results


def output_folder(out: Path | None, command: str, scenario: str, traffic: Path | None = None) -> Path:
    """The folder that was given, or one named after the command and its inputs."""
    name = "-".join([command, Path(scenario).stem, *([traffic.stem] if traffic else [])])
    return out or Path("results", re.sub(r"[^\w.-]+", "-", name)[:80])


def read_overrides(items: list[str] | None) -> dict[str, Any]:
    """The values of ``--set``."""
    from ...analysis.runner.overrides import read_settings

    settings = read_settings(items or (), "--set")
    for name, values in settings.items():
        if len(values) > 1:
            raise InputError(
                f"--set gives {name} {len(values)} values. Write a list as [40,70]; to try each, use sweep --vary."
            )
    return {name: values[0] for name, values in settings.items()}


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def running() -> Iterator[Callable[[int, int], None]]:
    """Pass on a study's messages, and give it a function that shows its progress."""
    logger, handler = logging.getLogger("tmasim"), _Messages()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        with progress("Runs") as advance:
            yield advance
    except KeyboardInterrupt:
        say("Finished runs are kept. Give the same command again to resume.")
        raise
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def print_results(results: "Results", folder: Path, *, details: bool) -> None:
    """The tables, then the answer, then the report's path, so that what matters most stays on the screen."""
    from ...analysis.text.printing import printed_tables

    for table in printed_tables(results, brief=not details):
        show(f"{table.text()}\n")
    show(f"{results.headline}\n")
    for note in results.notes:
        say(f"Note: {note}")
    if not details:
        say("Add --details for every table.")
    show(f"Report: {(folder / 'report.html').absolute()}")
