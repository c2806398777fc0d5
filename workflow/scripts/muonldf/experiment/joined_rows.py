"""The rows of a joined table that some events use, and a checksum of just these.

An experiment adds rows to its table of showers with every run. The work on the earlier runs stays
good as long as their own rows are the same.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from muonldf.experiment.joins import Joins, read_joined
from muonldf.experiment.tables.joined_table import JoinedTable
from muonldf.files.identity import PartRead
from muonldf.tabular.header import Columns
from muonldf.tabular.runs import EventIds
from muonldf.tabular.sources import file_and_part
from muonldf.warning_records import gathered_warnings


def _checksum(joined: JoinedTable, events: EventIds) -> str:
    """Return a checksum of the table's columns, and of their values in the events' rows.

    It takes the rows in the order of their ids, so that sorting the table changes nothing.
    """
    table = joined.table
    rows = joined.rows_of_events(events)
    texts = {
        name: [labels.names[code] for code in labels.codes[rows]]
        for name, labels in sorted(table.labels.items())
    }
    ids = list(zip(*texts.values(), strict=True))
    order = sorted(range(len(ids)), key=ids.__getitem__)
    digest = hashlib.sha256(json.dumps([list(texts), sorted(ids)]).encode())
    for name, numbers in sorted(table.numbers.items()):
        digest.update(json.dumps(name).encode())
        digest.update(numbers[rows][order].tobytes())
    return digest.hexdigest()


def rows_read(joins: Joins, events: EventIds) -> list[PartRead]:
    """Return the part of each of the user's joined files that these events use."""
    distinct = EventIds(sorted(set(events.ids)), sorted(set(events.runs)))
    return [
        PartRead(
            path=file_and_part(joined.name)[0],
            checksum=_checksum(joined, distinct),
            entry=f"{__name__}:{checksum_of_rows.__name__}",
            arguments={"source": joined.name, "columns": joins.columns._asdict()}
            | distinct._asdict(),
        )
        for joined in joins.users_tables
    ]


def _with_tuples(value: Any) -> Any:
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value


@cache
def _table(source: str, columns_as_json: str) -> JoinedTable:
    """Return a table, which is read only once for all the jobs that are checked against it."""
    fields = json.loads(columns_as_json)
    columns = Columns(**{name: _with_tuples(value) for name, value in fields.items()})
    with gathered_warnings():  # the jobs that use it give them
        table, _ = read_joined(source, source, columns)
    return table


def checksum_of_rows(
    source: str, columns: Mapping[str, Any], ids: Sequence[str], runs: Sequence[str]
) -> str:
    """Return the checksum that `rows_read` would give for a table as it is now."""
    return _checksum(_table(source, json.dumps(columns)), EventIds(list(ids), list(runs)))
