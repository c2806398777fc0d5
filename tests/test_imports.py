"""What a module imports, and what counts as a change of its code."""

import subprocess
import sys

import pytest

from muonldf.imports import code_digest, module_file, with_imports


@pytest.mark.parametrize(
    "line",
    [
        "from .ldf import Ldf",
        "from . import cell, ldf",
        "import muonldf.ldf as shape",
        "from muonldf import (\n    cell,\n    Ldf,\n)",
        "import muonldf; muonldf.Ldf()",
    ],
)
def test_every_form_of_import_is_followed(tmp_path, monkeypatch, line):
    monkeypatch.setattr("muonldf.imports._ROOT", tmp_path)
    (tmp_path / "muonldf").mkdir()
    module_file("muonldf.ldf").touch()
    module_file("muonldf.mine").write_text(line)
    assert module_file("muonldf.ldf") in with_imports(module_file("muonldf.mine"))


@pytest.mark.parametrize(
    ("source", "is_same"),
    [
        ('"""Other words."""\n# A remark.\ndef f( x ):\n    return (x + 1)  # why', True),
        ('def f(x):\n    """Add one."""\n    return x + 1', True),
        ("def f(x):\n    return x + 1.0", False),
        ('def f(x):\n    return x + 1\nTEXT = """not a docstring"""', False),
    ],
)
def test_only_what_code_does_counts_as_a_change(tmp_path, source, is_same):
    (before := tmp_path / "before.py").write_text("def f(x):\n    return x + 1\n")
    (after := tmp_path / "after.py").write_text(source)
    assert (code_digest(before) == code_digest(after)) == is_same


def test_what_is_kept_of_a_file_serves_only_while_it_is_whole_and_the_file_the_same(tmp_path):
    def digest_in_a_new_process():
        code = "from pathlib import Path; from muonldf.imports import code_digest"
        code += "; print(code_digest(Path('mine.py')))"
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)

    (tmp_path / "mine.py").write_text("x = 1")
    first = digest_in_a_new_process()
    (kept,) = tmp_path.glob("__pycache__/mine.*.json")
    assert digest_in_a_new_process() == first
    kept.write_bytes(kept.read_bytes()[:80])
    assert digest_in_a_new_process() == first
    (tmp_path / "mine.py").write_text("x = 2")
    assert digest_in_a_new_process() != first
