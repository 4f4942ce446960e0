"""The one exception for bad input, shared by every layer."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy.

    Examples
    --------
    >>> from tmasim.scheduler import Policy
    >>> try:
    ...     Policy("fcsf")
    ... except InputError as error:
    ...     print(error)
    Unknown policy 'fcsf'. Did you mean 'fcfs'?
    """


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that points from a wrong name to the right ones."""
    names = list(known)
    by_lower = {name.lower(): name for name in names}
    if close := get_close_matches(word.lower(), by_lower, n=1):
        return f"Did you mean {by_lower[close[0]]!r}?"
    return f"Use one of: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."
