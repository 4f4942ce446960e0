"""The ``tmasim`` command."""

import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from ..scheduler.errors import InputError
from .shared.console import say, show_warning, tolerate_any_console

__all__ = ["main"]

BAD_INPUT = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line, and exit with its status.

    Parameters
    ----------
    arguments
        The words after ``tmasim``. By default those of ``sys.argv``.

    Raises
    ------
    SystemExit
        Always: with 0 when done, 2 for bad input or usage, and 3 if there is no feasible schedule.

    Examples
    --------
    >>> try:
    ...     main(["check", "heathrow"])  # doctest: +ELLIPSIS
    ... except SystemExit as stop:
    ...     print(stop.code)
    heathrow is a valid scenario: ...
    0
    """
    tolerate_any_console()
    with warnings.catch_warnings():
        warnings.showwarning = show_warning
        try:
            from .application import build  # here, so that Ctrl-C during the import is answered too

            build()(args=arguments, prog_name="tmasim")
        except InputError as error:
            _fail(str(error))
        except OSError as error:
            _fail(_describe(error))
        except MemoryError:
            _fail("Out of memory. Split the input, or ask for less at once.")
        except BaseException as stop:
            if not _is_interrupt(stop):
                raise
            say("Interrupted.")
            sys.exit(INTERRUPTED)
    sys.exit(0)


def _is_interrupt(stop: BaseException | None) -> bool:
    """Typer turns Ctrl-C into a silent exit, and compiled code or an import may wrap it in an error of its own."""
    if isinstance(stop, SystemExit):
        return stop.code == INTERRUPTED
    while stop is not None and not isinstance(stop, KeyboardInterrupt):
        stop = stop.__cause__ or stop.__context__
    return stop is not None


def _describe(error: OSError) -> str:
    if error.filename is None or error.strerror is None:
        return str(error)
    return f"{error.filename2 or error.filename}: {error.strerror}."


def _fail(message: str) -> NoReturn:
    say(f"Error: {message}")
    sys.exit(BAD_INPUT)
