"""Load the search's machine code, compiling it first if no cache has it. Loading needs LLVM, but not Numba."""

import ctypes
import hashlib
import os
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from .derive import derive
from .forward import advance, begin, build, gather, resume
from .interpreter import interpret
from .relaxation import raise_prices
from .replay import follow
from .structs import Struct

_ENTRIES = (derive, begin, resume, advance, build, gather, raise_prices, follow)
_CHECKSUM_BYTES = 32
_LOADING = threading.Lock()
_loaded: dict[Callable[..., int], Any] = {}


def call(entry: Callable[..., int], *structs: Struct) -> int:
    """Run an entry's machine code. Other threads run meanwhile."""
    if not _loaded:
        load()
    function = _loaded[entry]
    if function is None:
        return interpret(entry, *structs)
    return function(*[struct.__dict__["address"] for struct in structs])


def load(on_compile: Callable[[], None] | None = None) -> None:
    """Load the machine code once. If it has first to be compiled, call ``on_compile`` before that starts.

    Without machine code, or with ``NUMBA_DISABLE_JIT=1``, the search runs as Python.
    """
    with _LOADING:
        if _loaded:
            return
        functions: dict[Callable[..., int], Any] = dict.fromkeys(_ENTRIES)
        try:
            if os.environ.get("NUMBA_DISABLE_JIT", "0") == "0":
                functions = _machine_code(on_compile)
        except Exception as error:
            warnings.warn(
                f"The search could not be compiled ({type(error).__name__}: {str(error).strip():.200}). It runs as"
                " Python, with the same answers but hundreds of times more slowly. Try: pip install 'numba==0.68.*'",
                RuntimeWarning,
                stacklevel=2,
            )
        _loaded.update(functions)


def _machine_code(on_compile: Callable[[], None] | None) -> dict[Callable[..., int], Any]:
    engine, machine, processor = _engine()
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    digest = hashlib.sha256(sources + f"{llvmlite.__version__} {processor}".encode()).hexdigest()[:16]
    files = [folder / f"search-{digest}.bin" for folder in _cache_folders()]
    if (code := next(filter(None, map(_read, files)), None)) is None:
        if on_compile:
            on_compile()
        from .compiler import object_file

        code = object_file(_ENTRIES, machine)
        any(_write(file, code) for file in files)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return {entry: _function(engine, entry) for entry in _ENTRIES}


@cache
def _engine() -> tuple[Any, Any, str]:
    """The engine, which owns the code and so must be kept; a target machine; and the processor's description."""
    with suppress(RuntimeError):  # needed up to llvmlite 0.44, and refused since
        llvm.initialize()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features, target = llvm.get_host_cpu_name(), "", llvm.Target.from_triple(llvm.get_process_triple())
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features().flatten()
    machines = [target.create_target_machine(cpu, features, opt=3, jit=True) for _ in range(2)]
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machines[0])
    return engine, machines[1], f"{target.triple} {cpu} {features}"


def _function(engine: Any, entry: Callable[..., int]) -> Any:
    prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_void_p] * entry.__code__.co_argcount)
    if not (address := engine.get_function_address(entry.__name__)):
        raise RuntimeError(f"the machine code has no {entry.__name__}")
    return prototype(address)


def _cache_folders() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "tmasim")]
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [Path(__file__).parent / "__pycache__", Path(user, "tmasim")]


def _read(file: Path) -> bytes | None:
    """A cached object file, unless it is missing or damaged."""
    with suppress(OSError):
        stored = file.read_bytes()
        if hashlib.sha256(code := stored[_CHECKSUM_BYTES:]).digest() == stored[:_CHECKSUM_BYTES]:
            return code
    return None


def _write(file: Path, code: bytes) -> bool:
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        draft = file.with_suffix(f".{os.getpid()}")
        draft.write_bytes(hashlib.sha256(code).digest() + code)
        draft.replace(file)
        return True
    return False
