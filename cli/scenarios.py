"""``tmasim scenarios``: list the bundled scenarios."""

import textwrap

from .shared.console import show


def scenarios() -> None:
    """List the bundled scenarios.

    Give one's name to any command, or write it out with init to edit it.

    \b
    Example:
      tmasim scenarios
    """
    from ..scenarios import bundled_scenarios

    bundled = bundled_scenarios()
    width = max(map(len, bundled)) + 2
    for name, description in bundled.items():
        show(
            textwrap.fill(
                description, 80, initial_indent=name.ljust(width), subsequent_indent=" " * width, break_on_hyphens=False
            )
        )
