"""What commands print. Results go to standard output; messages and progress go to standard error."""

import io
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SECONDS_BETWEEN_LOG_LINES = 10


def tolerate_any_console() -> None:
    """Print an escape, instead of failing, for a character that the console's encoding lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _printable(text: str) -> str:
    """Text from users' files must not steer the terminal."""
    return _CONTROL_CODES.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def say(message: str) -> None:
    """Print a message on standard error."""
    print(_printable(message), file=sys.stderr, flush=True)


def show(result: str = "") -> None:
    """Print text on standard output."""
    print(_printable(result), flush=True)


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Stand in for `warnings.showwarning`, without the file name and source line."""
    say(f"Warning: {message}")


def load_search() -> None:
    """Load the compiled search, and say so if it has to be compiled first."""
    from ...scheduler import prepare

    prepare(lambda: say("Compiling the search. This happens once after installation."))


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Give a function of (done, total) that moves a bar on a terminal, or logs a line now and then elsewhere."""
    if not sys.stderr.isatty():
        with _progress_lines(label) as advance:
            yield advance
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def _progress_lines(label: str) -> Iterator[Callable[[int, int], None]]:
    due, unsaid = 0.0, ""

    def advance(done: int, total: int) -> None:
        nonlocal due, unsaid
        unsaid = f"{label}: {done:,} of {total:,}"
        if time.monotonic() >= due:
            say(unsaid)
            due, unsaid = time.monotonic() + _SECONDS_BETWEEN_LOG_LINES, ""

    yield advance
    if unsaid:
        say(unsaid)
