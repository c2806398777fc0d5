"""The cache of the kernels, and what it and their speed need from numba."""

import os
import resource
import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest

from helpers import ROOT
from muonldf import compiled

KERNEL = """
from muonldf.compiled import kernel
from muonldf.factor import scaled

@kernel
def add_scaled(total):
    total[0] += scaled(1)
"""
FACTOR = """
from muonldf.compiled import inner

@inner
def scaled(x):
    return {} * x
"""
CALL = """
import numpy
from muonldf.compiled import announcing_compilation
from muonldf.trial import add_scaled

total = numpy.zeros(1, int)
with announcing_compilation():
    add_scaled(total)
print(total[0])
"""


@pytest.fixture
def library(tmp_path):
    """A copy of the library, with a small kernel that calls a function in another file."""
    copy = tmp_path / "install" / "muonldf"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "workflow" / "scripts" / "muonldf", copy, ignore=ignored)
    (copy / "trial.py").write_text(KERNEL)
    (copy / "factor.py").write_text(FACTOR.format(2))
    return copy


def call_kernel(library, **options):
    """Return the kernel's result in a new process, and whether it had to be compiled."""
    folder = library.parent.parent
    environment = os.environ | {
        "PYTHONPATH": str(library.parent),
        "NUMBA_CACHE_DIR": "",
        "XDG_CACHE_HOME": str(folder / "cache"),
    }
    command = [sys.executable, "-B", "-c", CALL]
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stderr
    assert not list(library.rglob("*.nb?")), "the cache is in the install"
    return int(done.stdout), "note: compiling" in done.stderr


def test_the_cache_follows_the_code_of_an_imported_file_but_not_its_comments(library):
    assert call_kernel(library) == (2, True)
    (library / "factor.py").write_text("# A comment.\n" + FACTOR.format(2))
    assert call_kernel(library) == (2, False)
    (library / "factor.py").write_text(FACTOR.format(3))
    assert call_kernel(library) == (3, True)


def test_a_kernel_runs_once_when_the_disk_is_too_full_to_cache_it(library, tmp_path):
    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    assert call_kernel(library, preexec_fn=no_room) == (2, True)
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_kernel_runs_when_its_cache_cannot_be_read(library, tmp_path):
    call_kernel(library)
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert call_kernel(library) == (2, True)


def test_a_kernel_runs_without_any_writable_folder(library, tmp_path):
    (tmp_path / "cache").touch()
    (tmp_path / ".snakemake").touch()
    assert call_kernel(library) == (2, True)


def test_unlike_processors_have_their_own_caches(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    folders = set()
    for name in ("skylake", "znver3"):
        monkeypatch.setattr(compiled, "get_host_cpu_name", lambda name=name: name)
        folders.add(compiled._cache_folder.__wrapped__(ROOT / "workflow/scripts/muonldf/ldf.py"))
    assert len(folders) == 2


def test_a_user_s_own_cache_folder_is_left_as_it_was(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    compiled.kernel(lambda: 1)
    assert str(tmp_path) == numba.config.CACHE_DIR


def test_numba_still_has_the_option_that_stops_it_counting_references():
    """Without the counts, numba cannot allocate. That shows whether the option has its effect."""

    def sum_of_ones(decorator):
        ones = decorator(lambda: np.ones(3).sum())
        return numba.njit(lambda: ones())()

    advice = "numba's option _nrt has changed: see _COUNT_REFERENCES in compiled.py"
    try:
        assert sum_of_ones(compiled.allocating) == 3
    except Exception as error:
        pytest.fail(f"{advice}: {error}")
    with pytest.raises(numba.TypingError):
        sum_of_ones(compiled.inner)
        pytest.fail(advice)


def test_only_the_first_use_says_that_it_compiles(tmp_path):
    arguments = [sys.executable, "-m", "muonldf", "simulate"]
    arguments += ["--configfile", ROOT / "config/smoke.yaml", "--events", "1"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (subprocess.run(arguments, env=environment, capture_output=True) for _ in "12")
    assert first.stderr.count(b"note: compiling") == 1
    assert (second.stderr, second.stdout) == (b"", first.stdout)


def test_kernels_compile_once_even_without_a_writable_home(library, tmp_path):
    (tmp_path / "cache").touch()

    def cache_after_a_call():
        call_kernel(library)
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob(".snakemake/**/*.nb?")}

    assert cache_after_a_call() == cache_after_a_call() != {}
