"""Typesetting with Typst."""

import pytest

import muonldf
from muonldf.documents.typesetting.typeset import typeset


def test_a_mistake_in_a_section_is_located(tmp_path):
    (tmp_path / "main.typ").write_text("Fine.\nCost $x = 3")
    with pytest.raises(muonldf.InputError, match=r"(?s)unclosed.*main.typ:2"):
        typeset({".": [tmp_path / "main.typ"]}, {}, 1)
