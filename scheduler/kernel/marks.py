"""Decorators that mark the functions to compile. They import no compiler, and leave a function as it is."""

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

#: Each marked function, and whether it is pasted into its callers.
MARKED: dict[Callable[..., Any], bool] = {}


def leaf(function: F) -> F:
    """Compile a small or hot function into its callers."""
    MARKED[function] = True
    return function


def step(function: F) -> F:
    """Compile a function that is too large to be worth inlining."""
    MARKED[function] = False
    return function
