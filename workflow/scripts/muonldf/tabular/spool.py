"""A table of results that is too long for memory, and waits on disk until it is written.

Its rows arrive in *pieces*, each a mapping from a column's name to an array. They cannot go
straight into the output: only the last piece settles the table's length and which columns it
needs, and standard output could not take rows back if a later file of events were refused.
"""

import pickle
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

from muonldf.errors import WriteError
from muonldf.files.netcdf import Field
from muonldf.tabular.sources import STANDARD_STREAM

Piece: TypeAlias = dict[str, NDArray[Any]]


class Spool:
    """The pieces of a table, in a file that has no name and vanishes with the `with` block."""

    def __init__(self, output: str) -> None:
        self.row_count = 0
        self._piece_count = 0
        self._output = output
        # The output's own disk must have room anyway, while the temporary folder may be memory.
        folder = None if output == STANDARD_STREAM else Path(output).parent
        with self._reporting_failure():
            self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            name = tempfile.gettempdir() if self._output == STANDARD_STREAM else self._output
            raise WriteError(f"{name}: cannot be written: {error.strerror or error}") from None

    def add(self, piece: Piece) -> None:
        """Append some rows."""
        with self._reporting_failure():
            pickle.dump(piece, self._file)
            self._file.flush()
        self.row_count += len(next(iter(piece.values())))
        self._piece_count += 1

    def __iter__(self) -> Iterator[Piece]:
        self._file.seek(0)
        for _ in range(self._piece_count):
            yield pickle.load(self._file)

    def __enter__(self) -> "Spool":
        return self

    def __exit__(self, *_error: object) -> None:
        # On a full disk, closing repeats the failure that has been reported.
        with suppress(OSError):
            self._file.close()


class SpooledTable(NamedTuple):
    """A finished table of results, whose rows are on disk."""

    pieces: Spool
    layout: Mapping[str, Field]  # the columns to write, which all lie along one dimension
    attrs: Mapping[str, Any]  # of a netCDF file
