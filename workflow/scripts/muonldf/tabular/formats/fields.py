"""Finding the columns of a table among the fields of a binary file or a DataFrame.

A *field* is a stored column, or a member of a record or of a split class. A member's *title* has
those of its records in front, as in "stations.hits.time_ns". Its *short titles* leave these out
one by one: "hits.time_ns", and then "time_ns". A member stands for the column that the longest of
them names, unless another field has that column's title as its whole title. The user may
rename a member by its whole title or by a short one.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from muonldf.errors import InputError, printable
from muonldf.tabular.formats.padding import may_be_count
from muonldf.tabular.header import TRACE, TRUTH, Columns
from muonldf.warning_records import WarningRecord

# ROOT's classes put an f before their members, as in fEvent.
_MEMBER_MARK = re.compile(r"^f(?=[A-Z])")


def member_title(record: str, member: object) -> str:
    """Return the title of a record's member. The outermost record may have no title."""
    return f"{record}.{member}" if record else str(member)


def _record(title: str) -> str:
    """Return the title of the outermost record of a member, or an empty one for a column."""
    return title.partition(".")[0] if "." in title else ""


def _short_titles(title: str) -> list[str]:
    if TRUTH.search(title):
        return []
    words = re.split(r"\.(?=\w)", title)
    endings = [".".join(words[first:]) for first in range(1, len(words))]
    return [*endings, _MEMBER_MARK.sub("", words[-1])]


class Fields:
    """The fields of one table, which are known by their index among its titles."""

    def __init__(self, titles: Sequence[str], columns: Columns) -> None:
        self.titles = list(titles)
        self._columns = columns
        self.warnings: list[WarningRecord] = []  # of members that may be something else
        self._renamed_members = self._members_that_are_renamed()
        self._renamed = {*columns.renamed_places(self.titles), *self._renamed_members}  # fields
        self._short_title = self._members_in_use() | self._renamed_members
        # A member is on offer twice, since the user may ask for it by its whole title.
        offered = [*self.titles, *self._short_title.values()]
        field_of_offer = [*range(len(self.titles)), *self._short_title]
        self._offered_places = columns.places(offered)
        self.renamed_titles = set(columns.renamed_places(offered).values())
        # The field of each column, by the column's name.
        self.of_column = {
            name: field_of_offer[place] for name, place in self._offered_places.items()
        }

    def check_units(self, unit_of_field: Mapping[int, str]) -> None:
        """Raise an InputError if a unit that is stored beside a field contradicts its column."""
        units = self._columns.units_of_titles(self.shown_titles())
        for name, field in self.of_column.items():
            if field in unit_of_field and self._columns.holds_numbers(name):
                units.check(name, unit_of_field[field])

    def possible_counts(self) -> list[int]:
        """Return the unused fields whose titles suggest that they hold the lengths of lists."""
        used = set(self.of_column.values())
        fields = [field for field, title in enumerate(self.titles) if may_be_count(title)]
        return [field for field in fields if field not in used]

    def shown_titles(self, *, except_for: Collection[str] = ()) -> list[str]:
        """Return the titles as a flat table would have them, without some that are not read."""
        places = set(self._offered_places.values())
        whole = [
            title
            for field, title in enumerate(self.titles)
            if field in places or not (field in self._short_title or title in except_for)
        ]
        return [*whole, *self._short_title.values()]

    def _members_that_are_renamed(self) -> dict[int, str]:
        """Return the short title of each member that the user renames by it, by its field."""
        as_whole = self._columns.renamed_places(self.titles)
        short_title: dict[int, str] = {}
        for field, title in enumerate(self.titles):
            shorts = [] if field in as_whole else _short_titles(title)
            for place, theirs in sorted(self._columns.renamed_places(shorts).items()):
                if theirs not in as_whole.values():
                    short_title.setdefault(field, shorts[place])
        return short_title

    def _candidates(self) -> dict[str, dict[int, str]]:
        """Return for each column without a field of its title the members' short titles for it."""
        asked_for = tuple(self._columns.by_title.values())
        wanted = self._columns._replace(optional=(*asked_for, *self._columns.optional))
        taken = set(wanted.identify([*self.titles, *self._renamed_members.values()]))
        candidates: dict[str, dict[int, str]] = {}
        for field, name_as_whole in enumerate(self._columns.identify(self.titles)):
            if name_as_whole or field in self._renamed:
                continue
            for title in _short_titles(self.titles[field]):
                name = wanted.identify([title])[0]
                if name is None:
                    continue
                if name not in taken:
                    candidates.setdefault(name, {})[field] = title
                break
        if not self._columns.reads_traces({*taken, *candidates}):
            candidates.pop(TRACE, None)
        return candidates

    def _members_in_use(self) -> dict[int, str]:
        """Return the short title of each member that stands for a column, by its field.

        A member is doubtful if it has a rival, or if it is optional and its record gives nothing
        else, as with "trigger.efficiency". A table that is whole without members does without it.
        """
        candidates = self._candidates()
        records = Counter(
            _record(self.titles[field])
            for members in (*candidates.values(), self._renamed)
            for field in members
        )
        is_whole = self._columns.suits(self.titles)
        short_title = {}
        for name, members in candidates.items():
            titles = [self.titles[field] for field in members]
            listed = printable(" and ".join(titles))
            record = _record(titles[0])
            is_alone = name in self._columns.optional and record != "" and records[record] == 1
            if is_whole and (is_alone or len(members) > 1):
                cause = f"{listed}: not read as {name}, unless a column has that title"
                self.warnings.append(WarningRecord(f"member not read as {name}", cause))
                continue
            if len(members) > 1:
                raise InputError(f"each of {listed} could be the column {name}; keep only one")
            if is_alone:
                cause = f"reading {listed} as {name}"
                self.warnings.append(WarningRecord(f"member read as {name}", cause))
            short_title.update(members)
        return short_title


def has_columns(titles: Sequence[str], columns: Columns) -> bool:
    """Return whether fields with these titles include every required column."""
    return columns.suits([short for title in titles for short in (title, *_short_titles(title))])
