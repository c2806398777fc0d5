"""A document's PDF, compiled by Typst in a scratch folder that holds only what it may read.

The sections read every result from facts.json. That file holds the contents of all topics, by
kind: quoted texts, findings ("logic"), the figures' captions, and the printed tables.
"""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import typst

from muonldf.errors import InputError
from muonldf.files.atomic import atomic


def gather_contents(topic_files: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Return the merged contents of the topics' JSON files. No two topics may share a name."""
    contents: dict[str, dict[str, Any]] = {}
    for path in topic_files:
        topic = json.loads(Path(path).read_text(encoding="utf-8"))
        for kind, entries in topic.items():
            gathered = contents.setdefault(kind, {})
            taken = sorted(entries.keys() & gathered.keys())
            if taken:
                raise InputError(f"{path}: another topic has the {kind} {', '.join(taken)} too")
            gathered.update(entries)
    return contents


def typeset(
    folders: Mapping[str, Sequence[str]], contents: Mapping[str, Any], output: str, threads: int
) -> None:
    """Write the PDF to `output`.

    `folders` lists the files to copy into each folder of the document. The first of those of "."
    is the one that is set. A mistake in a section raises InputError with its file and line.
    """
    os.environ["RAYON_NUM_THREADS"] = str(threads)  # Typst would take every core
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        for folder, files in folders.items():
            (root / folder).mkdir(exist_ok=True)
            for file in files:
                shutil.copyfile(file, root / folder / Path(file).name)
        (root / "facts.json").write_text(json.dumps(contents), encoding="utf-8")
        main = root / Path(folders["."][0]).name
        try:
            # With Typst's own fonts alone, the pages look the same on every machine.
            pdf = typst.compile(str(main), root=scratch, ignore_system_fonts=True)
        except typst.TypstError as error:
            # The user knows the file by its place in paper/, not in the scratch folder.
            message = re.sub(r"\S*" + re.escape(root.name), "paper", error.diagnostic)
            raise InputError(message.removeprefix("error: ")) from None
    with atomic(output) as target:
        target.write_bytes(pdf)
