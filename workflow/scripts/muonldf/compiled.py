"""The decorator that compiles the hot loops, and the place where they are cached."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from muonldf.imports import with_imports

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@cache
def _cache_root() -> Path:
    """The first writable candidate. Never the install, which may be read-only."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for folder in (os.environ.get("NUMBA_CACHE_DIR"), home, ".snakemake"):
        if folder:
            root = Path(folder, "muonldf").absolute()
            try:
                root.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=root).close()
            except OSError:
                continue
            return root
    return Path(tempfile.mkdtemp(prefix="muonldf-"))


@cache
def _cache_folder(file: str) -> str:
    """Keyed by all imported source, since numba misses a change in another file.

    Keyed by the CPU too, so that unlike nodes of a cluster never write one index.
    """
    digest = hashlib.sha256(f"{numba.__version__} {get_host_cpu_name()}".encode())
    for path in with_imports(Path(file)):
        digest.update(path.read_bytes())
    return str(_cache_root() / digest.hexdigest()[:16])


class _Cache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first import all that it can compile, which takes half a short job's time.
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk
            super().save_overload(signature, data)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it with all that it calls.

    Kernels allocate nothing, so they run without numba's costly reference counts.
    """
    # numba reads this setting at decoration; users' own kernels keep theirs.
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, _cache_folder(function.__code__.co_filename)
    compiled: Any = numba.njit(**_OPTIONS)(function)
    try:
        compiled._cache = _Cache(function)
    finally:
        config.CACHE_DIR = previous
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """A function for kernels to call. Called from Python, it runs uncompiled."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def vectorised(function: Function) -> Function:
    """Like `inner`, for the parts of a loop that is to take several of its turns at once.

    They are merged into their caller, and their sums may be taken in any order.
    """
    merged = register_jitable(forceinline=True, fastmath={"reassoc", "contract", "nsz"}, **_OPTIONS)
    return cast(Function, merged(function))


def allocating(function: Function) -> Function:
    """Like `inner`, for a function that calls parts of numba which allocate."""
    return cast(Function, register_jitable(_nrt=True)(function))


class _Announcer(event.Listener):
    has_spoken = False

    def on_start(self, _: Any) -> None:
        if not self.has_spoken:
            note = "note: compiling for this machine, which takes up to a minute and happens once"
            print(note, file=sys.stderr, flush=True)
        self.has_spoken = True

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Says so if a kernel within is not in the cache."""
    with event.install_listener("numba:compile", _Announcer()):
        yield
