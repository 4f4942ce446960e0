"""How a user's own policy reaches a worker, and how a stored run is known to be its own."""

import os
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from ...scheduler import InputError
from .fingerprint import digest
from .policies import Candidate


def pack(candidate: Candidate) -> bytes:
    """A policy as bytes, with the user's own modules inside, since a worker may be unable to import them."""
    import cloudpickle

    with _pickled_by_value(_own_modules()):
        try:
            return cloudpickle.dumps(candidate.policy)
        except Exception as error:
            raise InputError(
                f"Policy {candidate.label!r} cannot be sent to a worker ({error}). Run it with one job,"
                " or open its files and connections inside the function."
            ) from None


def fresh(candidate: Candidate) -> Candidate:
    """A copy such as a worker gets, so that no run sees what another left in a user's policy."""
    try:
        return candidate if candidate.built_in else replace(candidate, policy=pickle.loads(pack(candidate)))
    except InputError:  # it can still run here, as it is
        return candidate


def identify(candidate: Candidate) -> str:
    """A digest that changes with a policy's settings, its code, its captured values or the user's modules."""
    if candidate.built_in is not None:
        return digest(candidate.built_in)
    try:
        packed = pack(candidate)
    except InputError:
        packed = os.urandom(16)  # what cannot be identified is never reused
    return digest(packed, *(Path(str(module.__file__)).read_bytes() for module in _own_modules()))


def _own_modules() -> list[ModuleType]:
    """The loaded modules that are neither installed nor part of Python or tmasim."""
    roots = [*sysconfig.get_paths().values(), *site.getsitepackages(), site.getusersitepackages()]
    installed = tuple(os.path.join(root, "") for root in roots)
    own = []
    for name, module in sorted(sys.modules.copy().items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if name.partition(".")[0] in ("tmasim", "tmasim_policy_file") or not isinstance(file, str):
            continue
        if file.endswith(".py") and not file.startswith(installed) and module.__name__ == name and os.path.isfile(file):
            own.append(module)
    return own


@contextmanager
def _pickled_by_value(modules: list[ModuleType]) -> Iterator[None]:
    import cloudpickle

    added = [module for module in modules if module.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
