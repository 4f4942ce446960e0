"""The public names, arguments and flags of the tmasim that is installed. Run it at a release to print them."""

import dataclasses
import inspect
import json
from importlib import import_module

import typer

from tmasim.cli.application import build

LAYERS = ["scheduler", "sim", "scenarios", "analysis", "cli"]


def surface():
    """For each name its parameters, as ``[name, kind, required]``. A command's are its arguments and flags."""
    found = {}
    for layer in LAYERS:
        module = import_module(f"tmasim.{layer}")
        for name in module.__all__:
            found |= _described(f"{layer}.{name}", getattr(module, name))
    for name, command in typer.main.get_command(build()).commands.items():
        found[f"tmasim {name}"] = [
            [flag, "KEYWORD_ONLY" if flag.startswith("-") else "POSITIONAL_ONLY", parameter.required]
            for parameter in command.params
            for flag in (*parameter.opts, *parameter.secondary_opts)
        ]
    return found


def _described(name, thing):
    found = {name: _parameters(thing)}
    if inspect.isclass(thing) and not issubclass(thing, Exception):
        own = [base for base in thing.__mro__ if base.__module__.startswith("tmasim")]
        members = {member for base in own for member in vars(base)} | set(getattr(thing, "model_fields", ()))
        members |= {field.name for field in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else set()
        for member in sorted(member for member in members if not member.startswith(("_", "model_"))):
            found[f"{name}.{member}"] = _parameters(getattr(thing, member, None))
    return found


def _parameters(thing):
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return []
    if hasattr(thing, "model_fields"):  # pydantic rewrites a model's signature when it is first used
        return _parameters(thing.__init__)[1:]
    return [
        [p.name, p.kind.name, p.default is p.empty and not p.kind.name.startswith("VAR")]
        for p in inspect.signature(thing).parameters.values()
    ]


if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(item)}" for name, item in surface().items()) + "\n}")
