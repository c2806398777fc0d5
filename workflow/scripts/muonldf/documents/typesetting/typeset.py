"""A document's PDF, compiled by Typst in a scratch folder that holds only what it may read.

The sections read every result from facts.json. That file holds the contents of all topics, by
kind: quoted texts, findings ("logic"), the figures' captions, and the printed tables.
"""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from muonldf.errors import InputError

_THREADS_VARIABLE = "RAYON_NUM_THREADS"


def gather_contents(topics: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    """Return the merged contents of the topics. No two topics may share a name."""
    contents: dict[str, dict[str, Any]] = {}
    for name, topic in topics.items():
        for kind, entries in topic.items():
            gathered = contents.setdefault(kind, {})
            taken = sorted(entries.keys() & gathered.keys())
            if taken:
                raise InputError(f"{name}: another topic has the {kind} {', '.join(taken)} too")
            gathered.update(entries)
    return contents


@contextmanager
def _limited_to(threads: int) -> Iterator[None]:
    """Keep Typst from taking every core, and then leave the caller's environment as it was."""
    before = os.environ.get(_THREADS_VARIABLE)
    os.environ[_THREADS_VARIABLE] = str(threads)
    try:
        yield
    finally:
        if before is None:
            del os.environ[_THREADS_VARIABLE]
        else:
            os.environ[_THREADS_VARIABLE] = before


def typeset(
    folders: Mapping[str, Sequence[str]], contents: Mapping[str, Any], threads: int
) -> bytes:
    """Return the PDF.

    `folders` lists the files to copy into each folder of the document. The first of those of "."
    is the one that is set. A mistake in a section raises InputError with its file and line.
    """
    import typst  # planning imports this module, and must stay quick

    with tempfile.TemporaryDirectory() as scratch, _limited_to(threads):
        root = Path(scratch)
        for folder, files in folders.items():
            (root / folder).mkdir(exist_ok=True)
            for file in files:
                shutil.copyfile(file, root / folder / Path(file).name)
        (root / "facts.json").write_text(json.dumps(contents), encoding="utf-8")
        main = root / Path(folders["."][0]).name
        try:
            # With Typst's own fonts alone, the pages look the same on every machine.
            return typst.compile(str(main), root=scratch, ignore_system_fonts=True)
        except typst.TypstError as error:
            # The user knows the file by its place in paper/, not in the scratch folder.
            message = re.sub(r"\S*" + re.escape(root.name), "paper", error.diagnostic)
            raise InputError(message.removeprefix("error: ")) from None
