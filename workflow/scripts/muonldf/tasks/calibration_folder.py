"""Writing a calibration's folder: mask.csv, modules.csv, options.csv and calibration.pdf.

The four files appear together or not at all. Users may edit the tables, and a later
calibration must not lose that work. So the PDF's metadata hold the checksums of the tables as they
were written, and a table that no longer matches is set aside, as mask.edited.csv for example.
"""

import hashlib
import itertools
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import xarray as xr

from muonldf.calibration.tables import as_csv, mask_table, modules_table, options_table
from muonldf.documents.calibration_pdf import calibration_pdf
from muonldf.errors import InputError, located
from muonldf.files.atomic import atomic
from muonldf.tabular.sources import STANDARD_STREAM
from muonldf.tabular.writing import check_output
from muonldf.warning_records import warn

_TABLES = {"mask.csv": mask_table, "modules.csv": modules_table, "options.csv": options_table}
_REPORT = "calibration.pdf"


@contextmanager
def prepared_folder(name: str, inputs: Sequence[str]) -> Iterator[Path]:
    """Yield the folder, once it exists and its files can be written without harm to an input.

    Folders that were made for it are removed again if the block fails.
    """
    if name in ("", STANDARD_STREAM):
        raise InputError(f"the output must be a folder, not {name!r}")
    folder = Path(name)
    with located(name):
        if folder.exists() and not folder.is_dir():
            raise InputError("the output must be a folder, but this is a file")
        new_folders = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        with located(name):
            folder.mkdir(parents=True, exist_ok=True)
        _check_files(folder, inputs)
        yield folder
    except BaseException:
        for path in new_folders:
            with suppress(OSError):
                path.rmdir()
        raise


def _check_files(folder: Path, inputs: Sequence[str]) -> None:
    for name in (*_TABLES, _REPORT):
        path = folder / name
        if path.is_dir():
            raise InputError(f"{path}: a folder stands in the place of this file")
        if path.exists() and any(Path(other).resolve() == path.resolve() for other in inputs):
            raise InputError(
                f"{path}: the output would overwrite this input; give it another name, or write "
                "to another folder"
            )
        check_output(str(path), inputs, suffixes=[path.suffix])


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _is_edited(table: Path, new_content: bytes) -> bool:
    """Return whether a table exists that neither the last calibration wrote nor this one will."""
    if not table.is_file():
        return False
    content = table.read_bytes()
    report = table.with_name(_REPORT)
    is_recorded = report.is_file() and _checksum(content).encode() in report.read_bytes()
    return not is_recorded and content != new_content


def _unused_name(table: Path) -> Path:
    """Return the first of mask.edited.csv, mask.edited-2.csv and so on that does not exist."""
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    paths = (table.with_suffix(f".edited{ending}.csv") for ending in endings)
    return next(path for path in paths if not (path.exists() or path.is_symlink()))


def write_calibration(result: xr.Dataset, folder: Path) -> None:
    """Write the tables and the PDF of a calibration's result into a folder that exists."""
    contents = {folder / name: as_csv(table(result)).encode() for name, table in _TABLES.items()}
    # Every file gets its name at the end of this block, the last one first, or none does.
    with ExitStack() as files:
        report = files.enter_context(atomic(folder / _REPORT))
        checksums = [_checksum(content) for content in contents.values()]
        report.write_bytes(calibration_pdf(result, keywords=checksums))
        for path, content in contents.items():
            files.enter_context(atomic(path)).write_bytes(content)
        for path, content in contents.items():
            if _is_edited(path, content):
                kept = _unused_name(path)
                shutil.copyfile(path, files.enter_context(atomic(kept)))
                warn(
                    "edited table",
                    f"it is not as a calibration wrote it, so it is kept as {kept.name}, which no "
                    "fit reads; to apply an edit, make it in a copy of this folder, and name that "
                    "copy with $calibration",
                    file=path,
                    options=["calibration"],
                )
