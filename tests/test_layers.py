import ast
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["scheduler", "sim", "scenarios", "analysis", "cli"]


def imported(path):
    """The top-level packages and tmasim layers that a file imports."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.removeprefix("tmasim.").split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) - node.level + 1] if node.level else ()
            module = (node.module or "").removeprefix("tmasim").split(".")
            yield from (next(filter(None, [*above, *module, alias.name])) for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    barred = set(LAYERS[LAYERS.index(layer) + 1 :])
    if layer == "scheduler":
        barred |= {"simpy", "pandas", "matplotlib"}
    found = {path.name: set(imported(path)) for path in (ROOT / layer).rglob("*.py")}
    found.get("schedule.py", set()).discard("pandas")  # `Schedule.to_frame` imports it when called
    assert any(layer in names for names in found.values())
    assert {name: names & barred for name, names in found.items() if names & barred} == {}


@pytest.mark.parametrize("layer", LAYERS)
def test_every_public_name_is_documented(layer):
    module, page = import_module(f"tmasim.{layer}"), (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert all(hasattr(module, name) for name in module.__all__)
    assert [name for name in module.__all__ if f"`{name}" not in page] == []


def test_the_command_starts_without_the_heavy_libraries(tmp_path):
    code = "import sys, tmasim.cli.application as cli; cli.build(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert {"numba", "pandas", "matplotlib", "scipy", "pydantic"}.isdisjoint(loaded.stdout.split())
