"""Each tutorial is followed as it is written, and must print what it shows.

A block after the words "Save this as `NAME`:" becomes that file. In a `console` block, what follows
a `$` is run, and the lines below it must match its output, with `...` for any text. Other blocks
are about the reader's own data.
"""

import doctest
import os
import re
import shutil
import subprocess

import pytest

from helpers import ROOT

TUTORIALS = sorted((ROOT / "docs" / "tutorials").glob("*.md"))
BLOCK = re.compile(r"(?:Save this as `(\S+)`:\n\n)?^```(\w+)\n(.*?)^```", re.M | re.S)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def fill_like_a_clone(folder):
    """Link what a tutorial uses of a clone, with the install that is there already."""
    for name in (".venv", "Makefile", "pyproject.toml", "envs", "config"):
        (folder / name).symlink_to(ROOT / name)
    shutil.copytree(ROOT / "resources", folder / "resources")


def follow(text, folder):
    # A reader's make is not started by another one, which would have it name its folder.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    sourced = []  # each command has its own shell, which must remember these
    for file, language, body in BLOCK.findall(text):
        if file:
            (folder / file).write_text(body)
        if language != "console":
            continue
        for command, shown in COMMAND.findall(body):
            done = subprocess.run(
                ["bash", "-e", "-c", "\n".join([*sourced, command])],
                cwd=folder,
                env=environment,
                text=True,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
            said = f"$ {command}\n{done.stdout}"
            assert done.returncode == 0, said
            # A line of dots may also stand for no line at all.
            pattern = re.sub(r"\s*^\.\.\.$\s*", "...", shown, flags=re.M)
            assert doctest.OutputChecker().check_output(pattern, done.stdout, FLAGS), said
            if command.startswith("source "):
                sourced.append(command)


@pytest.mark.tutorial
@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorial_does_what_it_shows(page, tmp_path):
    fill_like_a_clone(tmp_path)
    text = page.read_text()
    follow(text, tmp_path)
    # The files that it tells the reader to open, but for those of the last section's own data.
    for path in re.findall(r"`((?:results|calibration)/\S+)`", text.rpartition("\n## ")[0]):
        assert (tmp_path / path).exists(), path


@pytest.mark.parametrize("command", ["echo 1.3", "echo 1.2; false"])
def test_another_result_or_a_failure_is_noticed(command, tmp_path):
    with pytest.raises(AssertionError):
        follow(f"```console\n$ {command}\n...\n1.2\n```\n", tmp_path)
