"""One job's way through a batch of files of events.

The joined tables and the mask are read once for the whole batch. A bad file stops none of the
others: the job fails only at its end, names every bad file, and leaves its work on the good ones in
the hidden folder `.kept` beside its output. The next job takes that work, if it still holds.
"""

import hashlib
import io
import json
import pickle
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import zstandard

from muonldf.errors import InputError
from muonldf.experiment.event_files import EventReader, OpenSource, input_files
from muonldf.experiment.joined_rows import rows_read
from muonldf.experiment.options.counters import CounterOptions
from muonldf.files.atomic import PathLike, atomic
from muonldf.files.identity import PartRead
from muonldf.files.provenance import checksums
from muonldf.imports import library_checksum
from muonldf.tabular.runs import EventIds
from muonldf.tabular.sources import file_and_part
from muonldf.warning_records import WarningRecord, gathered_warnings, give
from muonldf.wording import first_few

_MOST_NAMED = 10
_Value = TypeVar("_Value")


class FileResult(NamedTuple, Generic[_Value]):
    """What a job has made of one file."""

    source: str
    events: EventIds
    value: _Value
    warnings: list[WarningRecord]


def _packed(value: Any) -> bytes:
    """Return a value in little memory. A calibration's sums are large, and nearly all zeros."""
    packed = io.BytesIO()
    with zstandard.ZstdCompressor(level=1).stream_writer(packed, closefd=False) as stream:
        pickle.dump(value, stream, protocol=5)  # which copies no array
    return packed.getvalue()


def _unpacked(packed: bytes) -> Any:
    return pickle.loads(zstandard.ZstdDecompressor().stream_reader(packed).read())


class BatchReading(Generic[_Value]):
    """The files of a batch, with the tables that they share.

    A job goes through `sources_to_read`, works on each within `opened`, and hands what it has made
    to `add`. Then it takes the `results` of all files. `settings` has all that its work depends on
    beyond its options and these files.
    """

    def __init__(
        self,
        sources: Sequence[str],
        options: CounterOptions,
        *,
        output: PathLike,
        settings: Mapping[str, Any] | None = None,
        charge: bool = False,
    ) -> None:
        self._sources = sources
        self._options = options
        self._settings = settings
        self._kept_folder = Path(output).parent / ".kept"
        with gathered_warnings() as self.warnings_of_tables:
            self._reader = EventReader(options, charge=charge, energy=True)
        self.mask = self._reader.mask
        self.checksums = checksums(dict.fromkeys(input_files(sources, options)))
        self._packed_values: dict[str, bytes] = {}
        self._done: dict[str, FileResult[bytes]] = {}
        self._errors: list[str] = []

    def sources_to_read(self) -> Iterator[str]:
        """Yield the files of which no earlier job has left work that still holds."""
        for source in self._sources:
            kept = self._kept_result(source)
            if kept is None:
                yield source
            else:
                self._done[source] = kept

    @contextmanager
    def going_on_after_errors(self) -> Iterator[None]:
        """Let bad input end the block, but not the job, until `results` names it."""
        try:
            yield
        except InputError as error:
            if not self._errors:
                give(self.warnings_of_tables)  # they may explain it
            self._errors.append(str(error))

    @contextmanager
    def opened(self, source: str) -> Iterator[OpenSource]:
        """Yield a file's events. The block must `add` what it has made of them."""
        with gathered_warnings() as warnings, self._reader.opened(source) as opened:
            yield opened
        packed = self._packed_values.pop(source)
        self._done[source] = FileResult(source, opened.events, packed, warnings)

    def add(self, source: str, value: _Value) -> None:
        """Take what the job has made of an open file."""
        self._packed_values[source] = _packed(value)

    def results(self) -> Iterator[FileResult[_Value]]:
        """Yield the result of each file in turn, or refuse the bad files and keep the others'."""
        if self._errors:
            for result in self._done.values():
                self._keep(result)
            raise InputError("\n".join(first_few(self._errors, _MOST_NAMED, "file")))
        for source, events, packed, warnings in self._done.values():
            yield FileResult(source, events, _unpacked(packed), warnings)
        for source in self._sources:
            self._kept_file(source).unlink(missing_ok=True)
        with suppress(OSError):  # another batch's work may still wait in it
            self._kept_folder.rmdir()

    def checksums_of(self, source: str) -> dict[str, str]:
        """Return the checksums of one file of events, and of the tables that are read with it."""
        return {path: self.checksums[path] for path in input_files([source], self._options)}

    def parts_read(self) -> list[PartRead]:
        """Return the rows of each joined table that the files have used."""
        ids = [event for result in self._done.values() for event in result.events.ids]
        runs = [run for result in self._done.values() for run in result.events.runs]
        return rows_read(self._reader.joins, EventIds(ids, runs))

    def _kept_file(self, source: str) -> Path:
        name = hashlib.sha256(json.dumps(source).encode()).hexdigest()[:32]
        return self._kept_folder / name

    @cached_property
    def _shared_recipe(self) -> str:
        """Return all that the work on every file follows from, but for the joined tables."""
        joined = set(self._options.joined)
        others = [source for source in self._options.input_sources if source not in joined]
        of_others = [self.checksums[file_and_part(source)[0]] for source in others]
        recipe = [self._options.recorded(), self._settings, of_others, library_checksum()]
        return json.dumps(recipe, default=repr)

    def _recipe(self, source: str, events: EventIds) -> list[str]:
        """Return all that the work on one file follows from."""
        of_rows = [part.checksum for part in rows_read(self._reader.joins, events)]
        return [self._shared_recipe, self.checksums[file_and_part(source)[0]], *of_rows]

    def _keep(self, result: FileResult[bytes]) -> None:
        self._kept_folder.mkdir(parents=True, exist_ok=True)
        recipe = self._recipe(result.source, result.events)
        # Plain lists and text come first, since they load even if the library has changed.
        content = (tuple(result.events), recipe, pickle.dumps(result))
        with atomic(self._kept_file(result.source)) as scratch:
            scratch.write_bytes(pickle.dumps(content))

    def _kept_result(self, source: str) -> FileResult[bytes] | None:
        """Return an earlier job's work on a file, if nothing that it follows from has changed."""
        file = self._kept_file(source)
        if not file.is_file():
            return None
        events, recipe, pickled = pickle.loads(file.read_bytes())
        still_holds = recipe == self._recipe(source, EventIds(*events))
        return pickle.loads(pickled) if still_holds else None
