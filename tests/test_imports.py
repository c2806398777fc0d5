"""What a module imports, and what counts as a change of its code."""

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
