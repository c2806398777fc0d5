"""One job's way through a batch of files of events.

The joined tables and the mask are read once for the whole batch. A bad file stops none of the
others: the job fails only at its end, names every bad file, and leaves its work on the good ones in
the hidden folder `.kept` beside its output. The next job takes that work, if it still holds.
"""

import hashlib
import io
import json
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import zstandard

from muonldf.errors import InputError, held_warnings, located, once_each, warn
from muonldf.experiment.event_files import EventReader, input_files
from muonldf.experiment.joined_rows import rows_read
from muonldf.experiment.options.counters import CounterOptions
from muonldf.experiment.tables.stations import Stations
from muonldf.files.atomic import PathLike, atomic
from muonldf.files.identity import PartRead
from muonldf.files.provenance import checksums
from muonldf.imports import library_checksum
from muonldf.tabular.runs import EventIds
from muonldf.tabular.sources import file_and_part

_MOST_NAMED = 10
_Value = TypeVar("_Value")


class FileResult(NamedTuple, Generic[_Value]):
    """What a job has made of one file."""

    source: str
    events: EventIds
    value: _Value
    warnings: list[str]


def _packed(result: FileResult[Any]) -> bytes:
    """Return a result in little memory. A calibration's sums are large, and nearly all zeros."""
    packed = io.BytesIO()
    with zstandard.ZstdCompressor(level=1).stream_writer(packed, closefd=False) as stream:
        pickle.dump(result, stream, protocol=5)  # which copies no array
    return packed.getvalue()


def _unpacked(packed: bytes) -> FileResult[Any]:
    content = zstandard.ZstdDecompressor().stream_reader(packed).read()
    result: FileResult[Any] = pickle.loads(content)
    return result


class BatchReading:
    """The files of a batch, with the tables that they share.

    `settings` has all that the job's work depends on beyond its options and these files.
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
        self._events = EventIds(ids=[], runs=[])
        with held_warnings() as self.warnings_of_tables:
            self.mask = options.read_mask()
            self._reader = EventReader(options, charge=charge, mask=self.mask)
        self.checksums = checksums(dict.fromkeys(input_files(sources, options)))

    def results(self, work: Callable[[Iterator[Stations]], _Value]) -> Iterator[FileResult[_Value]]:
        """Yield what `work` makes of each good file's chunks, and then refuse the bad files."""
        errors = []
        packed_results = {}
        for source in self._sources:
            try:
                result = self._kept_result(source) or self._new_result(source, work)
            except InputError as error:
                errors.append(str(error))
                continue
            self._events.ids.extend(result.events.ids)
            self._events.runs.extend(result.events.runs)
            if len(self._sources) > 1:
                packed_results[source] = result.events, _packed(result)
            yield result

        if errors:
            for source, (events, packed) in packed_results.items():
                self._keep(source, events, packed)
            if len(errors) > _MOST_NAMED:
                errors[_MOST_NAMED:] = [f"and {len(errors) - _MOST_NAMED} more files"]
            raise InputError("\n".join(errors))
        for source in self._sources:
            self._kept_file(source).unlink(missing_ok=True)
        with suppress(OSError):  # another batch's work may still wait in it
            self._kept_folder.rmdir()

    def checksums_of(self, source: str) -> dict[str, str]:
        """Return the checksums of one file of events, and of the tables that are read with it."""
        return {path: self.checksums[path] for path in input_files([source], self._options)}

    def parts_read(self) -> list[PartRead]:
        """Return the rows of each joined table that the files have used."""
        return rows_read(self._reader.joins, self._events)

    def _new_result(
        self, source: str, work: Callable[[Iterator[Stations]], _Value]
    ) -> FileResult[_Value]:
        try:
            with held_warnings() as warnings, located(source):
                rows = self._reader.rows(source)
                events = self._reader.identified(rows)
                value = work(self._reader.chunks(rows))
        except InputError:
            for warning in once_each([*self.warnings_of_tables, *warnings]):
                warn(warning)  # it may explain the error
            raise
        return FileResult(source, events, value, once_each(warnings))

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

    def _keep(self, source: str, events: EventIds, packed: bytes) -> None:
        self._kept_folder.mkdir(parents=True, exist_ok=True)
        with atomic(self._kept_file(source)) as scratch:
            scratch.write_bytes(pickle.dumps((tuple(events), self._recipe(source, events), packed)))

    def _kept_result(self, source: str) -> FileResult[Any] | None:
        """Return an earlier job's work on a file, if nothing that it follows from has changed."""
        file = self._kept_file(source)
        if not file.is_file():
            return None
        events, recipe, packed = pickle.loads(file.read_bytes())
        return _unpacked(packed) if recipe == self._recipe(source, EventIds(*events)) else None
