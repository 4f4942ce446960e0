"""``tmasim init``: write a bundled scenario out to edit."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..scheduler.errors import InputError
from .shared.console import say


def init(
    name: Annotated[str, Argument(metavar="[NAME]", help="The bundled scenario to start from.")] = "paper",
    out: Annotated[Path | None, Option(metavar="FILE", help="The file to write.  [default: NAME.toml]")] = None,
) -> None:
    """Write a bundled scenario to a commented TOML file, to edit.

    An existing file is never overwritten.

    \b
    Example:
      tmasim init heathrow --out my-airport.toml
    """
    from ..scenarios.scenario_file import bundled_text

    if name.lower().endswith(".toml"):
        raise InputError(f"NAME is the bundled scenario to start from. To name the file, write --out {name}.")
    text = bundled_text(name)
    path = out or Path(f"{name}.toml")
    if path.is_dir():
        path /= f"{name}.toml"
    if path.exists():
        raise InputError(f"{path} already exists, and will not be overwritten. Give another name with --out.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    say(f"Wrote {path}. Edit it, then run: tmasim compare {shlex.quote(str(path))}")
