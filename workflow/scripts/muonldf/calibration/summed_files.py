"""The sums of several files: their total, and of each the little that compares it with the others.

A file's own sums take megabytes however few its events, so they are never stored.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from muonldf.calibration.array_drift import ArrayRecord, array_record
from muonldf.calibration.drift import file_record
from muonldf.calibration.sums import LAYOUT, Sums, Unit
from muonldf.errors import InputError
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.netcdf import Field
from muonldf.files.provenance import FORMAT_VERSION

_OTHER_LAYOUT = {
    "station_id": Field(("station",), "1", "id of the station"),
    "unit_station": Field(("unit",), "1", "id of the module's station"),
    "unit_module": Field(("unit",), "1", "id of the module"),
    "file": Field(("file",), "1", "name of the file of events"),
    "trace_ns": Field(("file",), "ns", "mean length of the file's traces"),
    "pairs": Field(("file", "pair_kind", "ring", "slant"), "1", "near pairs, far pairs and hits"),
}
# In front of the name of a sum that is stored for each file.
_BY_FILE = "file_"


@dataclass(frozen=True, eq=False)
class SummedFiles:
    """The total of some files' sums, and the records of each file, in their order."""

    total: Sums
    records: list[tuple[str, Sums]]  # each after its file's name
    array_records: list[ArrayRecord]

    @classmethod
    def of_file(cls, name: str, sums: Sums) -> "SummedFiles":
        """Return the sums of a single file."""
        return cls(sums, [(name, file_record(sums))], [array_record(name, sums)])

    @classmethod
    def of_all(cls, parts: Iterable["SummedFiles"]) -> "SummedFiles":
        """Return the sums of all these parts, which are taken one at a time."""
        total = None
        records = []
        array_records = []
        for part in parts:
            total = part.total if total is None else total + part.total
            records += part.records
            array_records += part.array_records
        if total is None:
            raise InputError("give at least one file of events")
        return cls(total, records, array_records)

    def _stacked_records(self) -> Iterator[tuple[str, Field, np.ndarray]]:
        """Yield each sum of the records, with the files along its first dimension."""
        total = self.total
        records = [
            record.arranged(total.stations, total.units, total.strip_numbers)
            for _, record in self.records
        ]
        for name in records[0].arrays:
            dims = ("file", *LAYOUT[name].dims)
            if name == "quiet_hits":
                dims = ("file", "all_rings", *dims[2:])
            stacked = np.stack([record[name] for record in records])
            yield _BY_FILE + name, LAYOUT[name]._replace(dims=dims), stacked

    def write(self, path: PathLike) -> None:
        """Write the sums to a netCDF file, whole or not at all."""
        total = self.total
        layout = _OTHER_LAYOUT | LAYOUT
        values = total.arrays | {
            "station_id": np.array(total.stations, str),
            "unit_station": np.array([unit.station for unit in total.units], str),
            "unit_module": np.array([unit.module for unit in total.units], str),
            "file": np.array([name for name, _ in self.records], str),
            "trace_ns": np.array([record.trace_ns for record in self.array_records]),
            "pairs": np.array([record.pairs for record in self.array_records]),
        }
        for name, field, stacked in self._stacked_records():
            layout[name] = field
            values[name] = stacked
        netcdf.write(path, layout, values, {"format_version": FORMAT_VERSION}, is_sparse=True)

    @classmethod
    def read(cls, path: PathLike) -> "SummedFiles":
        """Return the sums that `write` has stored."""
        values, _ = netcdf.read(path)
        stations = list(values["station_id"])
        ids = zip(values["unit_station"], values["unit_module"], strict=True)
        units = [Unit(station, module) for station, module in ids]
        recorded = [name for name in LAYOUT if _BY_FILE + name in values]
        records = []
        array_records = []
        for index, file in enumerate(values["file"]):
            arrays = {name: values[_BY_FILE + name][index] for name in recorded}
            records.append((file, Sums(stations, units, arrays)))
            trace_ns = float(values["trace_ns"][index])
            array_records.append(ArrayRecord(file, trace_ns, values["pairs"][index]))
        total = Sums(stations, units, {name: np.asarray(values[name]) for name in LAYOUT})
        return cls(total, records, array_records)
