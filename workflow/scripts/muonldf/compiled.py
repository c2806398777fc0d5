"""The decorators that compile the hot loops with numba, and the cache of the compiled code.

A *kernel* is a compiled function that Python calls. The functions that it calls in turn are
*inner* ones, and are compiled and cached as a part of it. Kernels allocate no arrays: their
callers hand them room to work in and room for the results.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core import event
from numba.extending import register_jitable

from muonldf.imports import code_digest, with_imports

Function = TypeVar("Function", bound=Callable[..., Any])

# The one option here that numba's manual does not promise. It switches the counting of references
# to arrays, with which a fit would take 10% to 30% longer. pyproject.toml bounds numba's version,
# and tests/test_compiled.py fails if a release drops the option.
_COUNT_REFERENCES = "_nrt"
# As in numpy, a division by zero gives infinity or NaN and raises nothing.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", _COUNT_REFERENCES: False}


def _is_writable(folder: Path) -> bool:
    """Make the folder if it is missing, and return whether a file can be made in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _cache_folder(source_file: Path) -> Path | None:
    """Return a writable folder for the kernels of a source file, or None if there is none.

    It is never in the install, which may be read-only. Its name follows all the code that the
    file imports, since numba misses a change in another file. It follows the CPU too, so that
    unlike nodes of a cluster never write to one index.
    """
    code = code_digest(*with_imports(source_file))
    digest = hashlib.sha256(f"{numba.__version__} {get_host_cpu_name()} {code}".encode())
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in (os.environ.get("NUMBA_CACHE_DIR"), user_cache, ".snakemake"):
        if not root:
            continue
        folder = Path(root, "muonldf", digest.hexdigest()[:16]).absolute()
        if _is_writable(folder):
            return folder
    return None


def _jit_with_cache(function: Callable[..., Any]) -> Any:
    """Return numba's version of a function, cached in our folder if there is one."""
    folder = _cache_folder(Path(function.__code__.co_filename))
    if folder is None:
        return numba.njit(**_OPTIONS)(function)
    # numba reads this setting when it decorates, so users' own functions keep their folder.
    config: Any = numba.config
    users_folder = config.CACHE_DIR
    config.CACHE_DIR = str(folder)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = users_folder


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it with all that it calls.

    As with numba's own decorator, the result's `py_func` is the uncompiled function.
    """
    compiled = _jit_with_cache(function)

    def call(*arguments: Any, **keywords: Any) -> Any:
        nonlocal compiled
        try:
            return compiled(*arguments, **keywords)
        except OSError:
            # Kernels touch no files, so the cache has failed, and the kernel has not run yet.
            # If the disk was only too full to save it, numba still holds the compiled code.
            if not compiled.signatures:
                compiled = numba.njit(**_OPTIONS)(function)
            return compiled(*arguments, **keywords)

    wrapper: Any = update_wrapper(call, function)
    wrapper.py_func = function
    return cast(Function, wrapper)


def inner(function: Function) -> Function:
    """Let kernels call a function. When Python calls it, it runs uncompiled."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def vectorised(function: Function) -> Function:
    """Let kernels call a function within a loop that is to take several of its turns at once.

    The function is merged into its caller, and its sums may be taken in any order.
    """
    merged = register_jitable(forceinline=True, fastmath={"reassoc", "contract", "nsz"}, **_OPTIONS)
    return cast(Function, merged(function))


def allocating(function: Function) -> Function:
    """Let kernels call a function that uses parts of numba which allocate arrays."""
    with_counting = register_jitable(**{_COUNT_REFERENCES: True})
    return cast(Function, with_counting(function))


class _Announcer(event.Listener):
    """Prints a note when numba first starts to compile."""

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
    """Print a note if a kernel that is called within the block is not in the cache yet."""
    with event.install_listener("numba:compile", _Announcer()):
        yield
