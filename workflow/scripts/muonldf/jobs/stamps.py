"""Stamps, which say how each result was made, and so whether it is out of date.

Snakemake reruns a job when its params or inputs change. It cannot see that a module which the
script imports has changed, that a file was replaced by an older one, or anything at all once its
records in .snakemake/ are gone. So a job that succeeds leaves a stamp for each of its outputs: a
JSON file in `.stamps/` among the results, with

    settings    the rule's params
    code        checksums of the script and of each library module that it loaded
    inputs      a checksum of each input
    parts       for a table of which it used only some rows, checksums of these and of the whole
    checksum    that of the output itself
    listing     the sizes and times of the output's files, which save reading them again

`Stamps.changes` compares a stamp with the present state. It only reads.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from muonldf.errors import InputError
from muonldf.files.atomic import write_text
from muonldf.files.folders import data_files
from muonldf.files.identity import PartRead, identity
from muonldf.imports import code_digest, load_entry
from muonldf.locations import ROOT, SCRIPTS

# A longer value would hide the name of its setting.
_LONGEST_SHOWN = 60


class Change(NamedTuple):
    """One reason why a result is out of date."""

    trigger: Literal["params", "code", "input", "mtime"]  # among Snakemake's --rerun-triggers
    text: str
    setting: str | None = None  # the param that has changed, if it is one


def _as_json(value: Any) -> Any:
    """Return the value as it comes back from a stamp, with lists for tuples."""
    return json.loads(json.dumps(value, default=repr))


def _files_of(path: Path) -> list[Path]:
    """Return a file itself, or the visible files of a folder."""
    return sorted(path.glob("[!.]*")) if path.is_dir() else [path]


def _listing(path: Path) -> list[str]:
    statuses = {file.name: file.stat() for file in _files_of(path)}
    return [f"{name} {status.st_size} {status.st_mtime_ns}" for name, status in statuses.items()]


def _checksum(path: Path) -> str:
    digest = hashlib.sha256()
    for file in _files_of(path):
        digest.update(os.fsencode(file.name))
        with open(file, "rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()


def code_marks(file: Path) -> dict[str, str]:
    """Return what a stamp keeps of a Python file: checksums of its text and of its bare code."""
    return {"text": _checksum(file), "code": code_digest(file)}


def _has_same_code(file: Path, marks: Mapping[str, str]) -> bool:
    if not file.is_file():
        return False
    if _checksum(file) == marks.get("text"):
        return True
    try:
        return code_digest(file) == marks.get("code")
    except SyntaxError:
        return False  # its job will say where


def _differences(key: str, before: Any, now: Any) -> Iterator[str]:
    """Yield a sentence for each innermost key in which two values of a setting differ.

    >>> list(_differences("ldf", {"alpha": 0.75, "r1_m": 320}, {"alpha": 0.8, "r1_m": 320}))
    ['the setting ldf.alpha was 0.75 and is 0.8']
    """
    if before == now:
        return
    if isinstance(before, dict) and isinstance(now, dict):
        for name in before | now:
            yield from _differences(f"{key}.{name}", before.get(name), now.get(name))
    elif _are_like_lists_of_mappings(before, now):
        for index, pair in enumerate(zip(before, now, strict=True)):
            yield from _differences(f"{key}[{index}]", *pair)
    elif max(len(repr(before)), len(repr(now))) > _LONGEST_SHOWN:
        yield f"the setting {key} has changed"
    else:
        yield f"the setting {key} was {before!r} and is {now!r}"


def _are_like_lists_of_mappings(before: Any, now: Any) -> bool:
    if not (isinstance(before, list) and isinstance(now, list) and len(before) == len(now)):
        return False
    return all(isinstance(entry, dict) for entry in before + now)


def _is_same_part(part: Mapping[str, Any]) -> bool:
    """Return whether a file still has the part that a job has used of it."""
    try:
        return bool(load_entry(part["entry"])(**part["arguments"]) == part["checksum"])
    except (InputError, ImportError):
        return False  # the job will say what is wrong, or the library has changed


class Stamps:
    """The stamps of the results in one folder."""

    def __init__(self, results: str) -> None:
        self._results = Path(results)
        # Inputs are recorded relative to these, so that either can be moved.
        self._bases = {"<results>": self._results.absolute(), "<workflow>": ROOT}
        # Many jobs may read one large file. Its checksum is kept by its path and listing.
        self._checksums: dict[tuple[str, ...], str] = {}
        # All jobs of a rule have the same code, so each module is compared once.
        self._is_same_code: dict[tuple[str, ...], bool] = {}

    def _stamp_file(self, output: str) -> Path:
        within = os.path.relpath(output, self._results)
        return self._results / ".stamps" / f"{within.replace(os.pardir, '_')}.json"

    def _read(self, output: str) -> dict[str, Any] | None:
        try:
            return dict(json.loads(self._stamp_file(output).read_bytes()))
        except (OSError, ValueError):
            return None

    def _portable(self, path: str) -> str:
        absolute = Path(path).absolute()
        for name, base in self._bases.items():
            if absolute.is_relative_to(base):
                return f"{name}/{absolute.relative_to(base)}"
        return path

    def _real(self, portable: str) -> str:
        name, _, rest = portable.partition("/")
        return os.path.relpath(self._bases[name] / rest) if name in self._bases else portable

    def content_mark(self, path: str) -> str | None:
        """Return a checksum of a result or of another file. None means that it is not known."""
        stamp = self._read(path)
        if stamp is None:
            return self._mark_of_unstamped(path)
        # A result that was deleted to make room still counts as what it was.
        if not os.path.exists(path):
            return str(stamp["checksum"])
        if _listing(Path(path)) == stamp["listing"]:
            return str(stamp["checksum"])
        return self._kept_checksum(_checksum, path)

    def _mark_of_unstamped(self, path: str) -> str | None:
        if os.path.isdir(path):
            files = [os.path.join(path, file) for file in data_files(path)]
            marks = {file: self._mark_of_unstamped(file) for file in files}
            return hashlib.sha256(json.dumps(marks).encode()).hexdigest()
        return self._kept_checksum(identity, path) if os.path.isfile(path) else None

    def was_edited(self, path: str) -> bool:
        """Return whether a result differs from the one that its job wrote."""
        stamp = self._read(path)
        return stamp is not None and self.content_mark(path) != stamp["checksum"]

    def _kept_checksum(self, checksum: Callable[[Path], str], path: str) -> str:
        state = (checksum.__name__, path, *_listing(Path(path)))
        if state not in self._checksums:
            self._checksums[state] = checksum(Path(path))
        return self._checksums[state]

    def input_marks(self, inputs: Iterable[str]) -> dict[str, str | None]:
        """Return what a stamp keeps of a job's inputs. Take it before the job reads them."""
        return {self._portable(path): self.content_mark(path) for path in inputs}

    def write(
        self,
        outputs: Iterable[str],
        *,
        settings: Mapping[str, Any],
        code: Mapping[str, Mapping[str, str]],
        inputs: Mapping[str, str | None],
        parts: Iterable[PartRead] = (),
    ) -> None:
        """Stamp the outputs of a job. `code` has the `code_marks` of files in workflow/scripts."""
        recipe = {"settings": _as_json(settings), "code": code, "inputs": inputs}
        recipe["parts"] = [
            part._asdict() | {"whole": self.content_mark(part.path)} for part in parts
        ]
        for output in outputs:
            content = {"checksum": _checksum(Path(output)), "listing": _listing(Path(output))}
            file = self._stamp_file(output)
            file.parent.mkdir(parents=True, exist_ok=True)
            write_text(file, json.dumps(recipe | content))

    def _changes_of_recipe(
        self, stamp: Mapping[str, Any], settings: Mapping[str, Any]
    ) -> Iterator[Change]:
        for name, value in _as_json(settings).items():
            for text in _differences(name, stamp["settings"].get(name), value):
                yield Change("params", text, setting=name)
        for module, marks in stamp["code"].items():
            state = (module, *marks.values())
            if state not in self._is_same_code:
                self._is_same_code[state] = _has_same_code(SCRIPTS / module, marks)
            if not self._is_same_code[state]:
                yield Change("code", f"the code of {module} has changed")
        for portable, mark in stamp["inputs"].items():
            path = self._real(portable)
            if self.content_mark(path) != mark:
                yield Change("input", f"the input {path} has changed")
        for part in stamp.get("parts", []):
            if self.content_mark(part["path"]) != part["whole"] and not _is_same_part(part):
                # Snakemake ignores such a table's time, so this check takes the place of its own.
                yield Change("mtime", f"the rows that it uses of {part['path']} have changed")

    def changes(self, outputs: Sequence[str], settings: Mapping[str, Any]) -> list[Change]:
        """Return the reasons why a job's outputs do not follow from the present study.

        There are none for a job that has never run, since Snakemake sees that by itself.
        """
        found = []
        for output in outputs:
            stamp = self._read(output)
            if stamp is None:
                if os.path.exists(output):
                    found.append(Change("params", f"no stamp says how {output} was made"))
                continue
            if self.was_edited(output):
                found.append(Change("params", f"{output} is not the one that its job wrote"))
            found += self._changes_of_recipe(stamp, settings)
        return list(dict.fromkeys(found))
