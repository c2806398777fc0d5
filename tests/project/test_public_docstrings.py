"""Every public name describes each of its parameters, and has an example that the tests run."""

import doctest
import inspect
import re

import pytest

import muonldf


@pytest.mark.parametrize("name", sorted(set(muonldf.__all__) - {"InputError", "InputWarning"}))
def test_every_parameter_is_described(name):
    public = getattr(muonldf, name)
    # An entry is a line with the names and their type, over an indented description.
    entries = re.findall(r"^([\w*, ]+?)(?: : .*)?\n {4}\S", inspect.getdoc(public), re.M)
    described = {word for entry in entries for word in re.findall(r"\w+", entry)}
    assert set(inspect.signature(public).parameters) - described == set()


@pytest.mark.parametrize("name", muonldf.__all__)
def test_there_is_an_example(name):
    examples = doctest.DocTestParser().get_examples(getattr(muonldf, name).__doc__)
    assert any(example.want for example in examples)
