"""Every public name says what it takes and gives, and has an example that runs."""

import doctest
import inspect
from importlib import import_module

import pytest
from public_surface import LAYERS

PUBLIC = {
    f"{layer}.{name}": (module, thing)
    for layer in LAYERS
    for module in [import_module(f"tmasim.{layer}")]
    for name in module.__all__
    if callable(thing := getattr(module, name))
}


@pytest.mark.parametrize("name", [name for name, (_, thing) in PUBLIC.items() if inspect.isfunction(thing)])
def test_a_function_describes_its_parameters_and_its_result_and_has_an_example(name):
    function = PUBLIC[name][1]
    text, signature = inspect.getdoc(function), inspect.signature(function)
    lines = text.partition("Parameters\n-")[2].splitlines()
    described = {word.strip("* ") for line in lines if line[:1] != " " for word in line.partition(":")[0].split(",")}
    assert set(signature.parameters) <= described
    assert "Returns\n-" in text or str(signature.return_annotation) in ("None", "NoReturn", "typing.NoReturn")
    assert ">>>" in text


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_in_a_docstring_run(name, tmp_path, monkeypatch):
    module, thing = PUBLIC[name]
    monkeypatch.chdir(tmp_path)
    names = vars(import_module(thing.__module__)) | {public: getattr(module, public) for public in module.__all__}
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(thing, name, globs=names):
        runner.run(test)
    assert inspect.getdoc(thing)
    assert runner.failures == 0
