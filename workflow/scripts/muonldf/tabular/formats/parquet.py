"""The reader of Parquet files, which hold one flat table."""

from typing import BinaryIO

import numpy as np
import pandas as pd

from muonldf.errors import InputError
from muonldf.imports import extra
from muonldf.tabular.frame import add_frame
from muonldf.tabular.header import Columns
from muonldf.tabular.limits import check_size
from muonldf.tabular.reader import Progress
from muonldf.tabular.rows import Rows


def read(
    file: BinaryIO, columns: Columns, *, part: str | None, source: str, progress: Progress
) -> Rows:
    """Return these columns of an open Parquet file, which messages call `source`.

    `part` would name a tree or a sheet, so it must be None. `progress` is told the share read.
    """
    if part is not None:
        raise InputError("a Parquet file has no trees or sheets")
    arrow = extra("pyarrow", "formats")
    stored = extra("pyarrow.parquet", "formats").ParquetFile(file)
    titles = stored.schema_arrow.names
    total_rows = stored.metadata.num_rows
    check_size(lines=total_rows)
    used_titles = list(dict.fromkeys(titles[place] for place in columns.places(titles).values()))
    # With a missing value among them, long whole numbers would become rounded floats.
    nullable_types = {arrow.int64(): pd.Int64Dtype(), arrow.uint64(): pd.UInt64Dtype()}

    rows = Rows(source, lambda number: f"row {number}")
    for batch in stored.iter_batches(columns=used_titles):
        frame = batch.to_pandas(types_mapper=nullable_types.get, ignore_metadata=True)
        row_numbers = len(rows) + 1 + np.arange(len(frame))
        add_frame(rows, frame, columns, row_numbers)
        progress(len(rows) / total_rows)
    # pandas stores its index as a column, which the user never made.
    columns.warn_of_ignored(source, [title for title in titles if not title.startswith("__index")])
    return rows
