"""The columns that a table should have, and the line of a text file that names them.

A *title* is what a user's file calls a column, such as "Distance (m)". A *name* is what the
program calls it, such as "distance_m". The *header* is the line of titles. It may stand below
captions and comments, and it also shows which delimiter separates the entries.

A title may end in a unit, which must agree with the name. A *near miss* is a title that is not
read, but looks like the name of a column that the table lacks, as "efficency" does.

The user may *rename* a title, which then stands for the name that they give and for no other.
"""

import csv
import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from muonldf.errors import InputError, printable
from muonldf.files.encodings import mended
from muonldf.tabular.units import (
    StatedUnits,
    is_unit,
    is_unit_of,
    quantity_of,
    split_title,
    unit_in_title,
    unit_of,
)
from muonldf.warning_records import warn

COMMENT_MARKS = ("#", "%")
# The columns of a strip's samples, and of the time of the first one.
TRACE = "trace"
TRACE_START = "trace_start_ns"
# A table that has either pair gives its signals without traces.
_HITS = {"time_ns", "segment"}
_COUNTS = {"bin", "k"}
_START_ADVICE = f"if time_ns is when a trace begins, rename it to {TRACE_START}"
# The title of a member of a simulation's truth, which must not stand in for what was measured.
TRUTH = re.compile(r"(^|[._])(true|truth)[._]", re.IGNORECASE)
_MOST_HEADER_CHARACTERS = 50_000
_MOST_QUOTED_CHARACTERS = 200
# How alike a near miss is to a name, by difflib's ratio. "mode" and "module" have 0.8.
_LEAST_LIKENESS = 0.82
_SHORTEST_ABBREVIATION = 3


def _simplified(title: str) -> str:
    """Return only the letters and digits of a title, in lower case."""
    normalised = unicodedata.normalize("NFKC", mended(title))
    return re.sub(r"[\W_]", "", normalised.lower())


def _places_of_title(wanted: str, titles: Sequence[object]) -> list[int]:
    """Return where a title stands as it was typed, or else where one like it stands."""
    typed = [mended(str(title)).strip() for title in titles]
    identical = [place for place, title in enumerate(typed) if title == wanted]
    if identical or not _simplified(wanted):
        return identical
    return [place for place, title in enumerate(typed) if _simplified(title) == _simplified(wanted)]


def _places_of_renamed(theirs: str, titles: Sequence[str]) -> list[int]:
    """Return where a title stands that the user renames, who may have left out its unit."""
    without_units = [split_title(title)[0] for title in titles]
    return _places_of_title(theirs, titles) or _places_of_title(theirs, without_units)


def _likeness(title: str, name: str) -> float:
    """Return how much a title looks like the name of a column, from 0 to 1."""
    # What stands in brackets is a unit or a remark.
    bare = re.split(r"[\[(]", split_title(title)[0])[0].strip()
    before_last_word, _, last_word = bare.rpartition("_")
    typed = _simplified(before_last_word if is_unit(last_word) else bare)
    quantity = _simplified(quantity_of(name))
    if sorted(typed) == sorted(quantity):
        return 1.0
    if len(typed) >= _SHORTEST_ABBREVIATION and quantity.startswith(typed):
        return _LEAST_LIKENESS
    without_units = difflib.SequenceMatcher(None, typed, quantity).ratio()
    with_units = difflib.SequenceMatcher(None, _simplified(title), _simplified(name)).ratio()
    return max(without_units, with_units)


def _check_columns_beside_traces(names: Collection[str]) -> None:
    """Raise an InputError unless a table with these columns, and traces, has no other signals."""
    if "time_ns" in names:
        raise InputError(f"it has both trace and time_ns; {_START_ADVICE}")
    rivals = [name for name in ("width_ns", "bin", "k", "live") if name in names]
    if rivals:
        raise InputError(f"it has both trace and {rivals[0]}; give the signals in only one form")
    if "segment" not in names:
        raise InputError("missing column segment, which names the strip of each trace")


class Columns(NamedTuple):
    """The columns of one kind of table, by their names."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    # The columns that hold text. All others hold numbers.
    text: tuple[str, ...] = ()
    # Other titles that are accepted, each with the name that it stands for.
    aliases: Mapping[str, str] = {}
    # Text of the user's choice, which may begin with # without making its row a comment.
    ids: tuple[str, ...] = ()
    # Numbers that may have more digits than a double, such as a GPS time in ns.
    exact: tuple[str, ...] = ()
    # For a required column, another column with which it may be left out.
    unless: Mapping[str, str] = {}
    # Further columns that the user asks for: the name that each gets, and its title.
    by_title: Mapping[str, str] = {}
    # Groups of optional columns, of which a table uses only one.
    alternatives: tuple[tuple[str, ...], ...] = ()
    # The user's titles that are renamed, each with the name that it gets. A title whose name is
    # not among these columns is not read, since it may be meant for another kind of table.
    renamed: Mapping[str, str] = {}
    # The time between the samples of a trace, or None if the table may have no traces.
    sample_ns: float | None = None
    # Optional columns of which a table needs at least one.
    any_of: tuple[str, ...] = ()
    # Whether the columns of `by_title` may be absent, since another table may have them.
    may_lack_titles: bool = False
    # Columns that we know but do not need now. They are not read, and give no warning.
    passed_over: tuple[str, ...] = ()

    def with_traces(self, sample_ns: float) -> "Columns":
        """Return these columns with those of traces, whose samples are `sample_ns` apart."""
        return self._replace(
            optional=tuple(dict.fromkeys((*self.optional, TRACE, TRACE_START))),
            exact=(*self.exact, TRACE_START),
            alternatives=(*self.alternatives, (TRACE, TRACE_START)),
            sample_ns=sample_ns,
        )

    def title(self, name: str) -> str:
        """Return what a message to the user calls this column."""
        return self.by_title.get(name, name)

    def identify(self, titles: Iterable[object]) -> list[str | None]:
        """Return the name for each title, or None. Case and punctuation do not matter."""
        names = self._names_of([mended(str(title)) for title in titles])
        if self.reads_traces(names):
            return names
        return [None if name in (TRACE, TRACE_START) else name for name in names]

    def reads_traces(self, names: Collection[str | None]) -> bool:
        """Return whether a column "trace" is read in a table that has the columns of these names.

        Beside whole hits or counts it may be anything, such as a file's name or a raw signal that
        was kept, unless the user has renamed a column to it.
        """
        has_signals = _HITS.issubset(names) or _COUNTS.issubset(names)
        return self.sample_ns is not None and (not has_signals or TRACE in self.renamed.values())

    def renamed_places(self, titles: Iterable[object]) -> dict[int, str]:
        """Return the places of the titles that are renamed, each with its key in `renamed`."""
        if not self.renamed:
            return {}
        typed = [mended(str(title)).strip() for title in titles]
        alike = {
            place: theirs for theirs in self.renamed for place in _places_of_renamed(theirs, typed)
        }
        # With both "t" and "T" renamed, a title belongs to the one that is spelt as it is.
        return alike | {place: title for place, title in enumerate(typed) if title in self.renamed}

    def _names_of(self, typed: Sequence[str]) -> list[str | None]:
        """Return the name that each title stands for, or None."""
        accepted = {name: name for name in self.required + self.optional} | dict(self.aliases)
        name_of = {_simplified(title): name for title, name in accepted.items()}
        names = [name_of.get(_simplified(title)) for title in typed]
        renamed_places = self.renamed_places(typed)
        for place, theirs in renamed_places.items():
            names[place] = accepted.get(self.renamed[theirs])

        # A column that has no plain title may have one with a unit, such as "zenith [°]".
        lacking = {title: name for title, name in accepted.items() if name not in names}
        for place, title in enumerate(typed):
            rest, unit = split_title(title)
            if names[place] or not unit or place in renamed_places:
                continue
            for known, name in lacking.items():
                forms = [known, quantity_of(name)] if is_unit_of(name, unit) else [known]
                if _simplified(rest) in map(_simplified, forms):
                    names[place] = name
        return names

    def missing(self, titles: Iterable[object]) -> list[str]:
        """Return the names of the required columns that these titles lack."""
        present = self.identify(titles)
        absent = [name for name in self.required if name not in present]
        if self.any_of and set(self.any_of).isdisjoint(present):
            absent.append(" or ".join(self.any_of))
        return [name for name in absent if self.unless.get(name, name) not in present]

    def suits(self, titles: Iterable[object]) -> bool:
        """Return whether these titles include every required column."""
        return not self.missing(titles)

    def holds_numbers(self, name: str | None) -> bool:
        """Return whether a name is that of one of our columns of numbers, which may have a unit."""
        return name in self.required + self.optional and name not in (*self.text, TRACE)

    def units_of_titles(self, titles: Sequence[object]) -> StatedUnits:
        """Check the units in the titles, and return them for the check of any further ones."""
        units = StatedUnits()
        for title, name in zip(titles, self.identify(titles), strict=True):
            if name and self.holds_numbers(name):
                units.check(name, unit_in_title(mended(str(title)), name))
        return units

    def _places_asked_for(self, title: str, titles: Sequence[object]) -> list[int]:
        """Return where a column of `by_title` stands, by its own title or else by its new name."""
        renamed = self.renamed_places(titles)
        by_new_name = [place for place, theirs in renamed.items() if self.renamed[theirs] == title]
        return _places_of_title(title, titles) or by_new_name

    def places(self, titles: Sequence[object]) -> dict[str, int]:
        """Return each column's place among the titles.

        A column that is missing, doubled or titled with a wrong unit is an error.
        """
        found = {
            name: self._places_asked_for(title, titles) for name, title in self.by_title.items()
        }
        if self.may_lack_titles:
            found = {name: places for name, places in found.items() if places}
        missing = self.missing(titles) + [self.title(name) for name in found if not found[name]]
        if missing:
            header = ", ".join(str(title).strip() for title in titles)[:_MOST_QUOTED_CHARACTERS]
            raise InputError(f"missing column {', '.join(missing)}; the header has: {header}")
        for place, name in enumerate(self.identify(titles)):
            if name:
                found.setdefault(name, []).append(place)
        self.units_of_titles(titles)
        doubled = [name for name, places in found.items() if len(places) > 1]
        if doubled:
            cause = f"the column {self.title(doubled[0])} appears twice"
            if doubled[0] in self.renamed.values():
                both = " and ".join(str(titles[place]).strip() for place in found[doubled[0]])
                cause += f" after the renaming, as {printable(both)}"
            raise InputError(cause)
        if TRACE in found:
            _check_columns_beside_traces(found)
        return {name: places[0] for name, places in found.items()}

    def _ignored(self, titles: Sequence[object]) -> list[str]:
        """Return the titles of the columns that are not read."""
        known = self._replace(optional=(*self.optional, *self.passed_over))
        used = {place for place, name in enumerate(known.identify(titles)) if name}
        for title in self.by_title.values():
            used.update(self._places_asked_for(title, titles))
        unused = [str(title) for place, title in enumerate(titles) if place not in used]
        # A simulation's truth, such as mu0_true, is meant to be passed over.
        return [title for title in unused if title.strip() and "true" not in title.split("_")]

    def _traces_beside_hits(self, titles: Sequence[object]) -> list[str]:
        """Return the titles of traces that are not read because the table seems to have hits."""
        names = self._names_of([mended(str(title)) for title in titles])
        # Pulses with their widths leave no doubt.
        if self.sample_ns is None or not _HITS.issubset(names) or "width_ns" in names:
            return []
        of_traces = [str(title) for title, name in zip(titles, names, strict=True) if name == TRACE]
        return [title for title in of_traces if title in self._ignored(titles)]

    def _near_misses(self, titles: Sequence[object]) -> dict[str, str]:
        """Return the titles that are near misses, each with the name that it looks like."""
        if not self.suits(titles):
            return {}  # the error for the missing column quotes all titles
        present = set(self.identify(titles))
        unused_groups = [group for group in self.alternatives if present.isdisjoint(group)]
        of_no_use = {name for group in unused_groups for name in group}
        names = [name for name in self.required + self.optional if name not in of_no_use]
        near_misses = {}
        renamed = {str(titles[place]) for place in self.renamed_places(titles)}
        for title in self._ignored(titles):
            if title in renamed:
                continue
            spellings = [title[:_MOST_QUOTED_CHARACTERS]]
            # A record's member, as in "stations.eff", may miss by its own title.
            member = spellings[0].rpartition(".")[2]
            if (
                member != spellings[0]
                and not TRUTH.search(title)
                and not self.identify([member])[0]
            ):
                spellings.append(member)
            likeness = {name: max(_likeness(text, name) for text in spellings) for name in names}
            closest = max(names, key=likeness.__getitem__)
            if likeness[closest] >= _LEAST_LIKENESS and closest not in present:
                near_misses[title] = closest
        return near_misses

    def warn_of_near_misses(self, source: str, titles: Sequence[object]) -> None:
        """Warn of each column that is not read, but whose title looks like one of ours."""
        for title, name in self._near_misses(titles).items():
            in_unit = f", with values in {unit_of(name)}" if unit_of(name) else ""
            cause = f"ignoring column {printable(title)}; did you mean {name}{in_unit}?"
            warn(f"near miss {title}", cause, file=source)
        for title in self._traces_beside_hits(titles):
            cause = f"ignoring column {printable(title)}, since each row is a hit; {_START_ADVICE}"
            warn(f"{title} beside hits", cause, file=source)

    def warn_of_ignored(self, source: str, titles: Sequence[str]) -> None:
        """Warn of all columns that are not read: of each near miss, and of the rest together."""
        self.warn_of_near_misses(source, titles)
        warned_of = [*self._near_misses(titles), *self._traces_beside_hits(titles)]
        ignored = [title for title in self._ignored(titles) if title not in warned_of]
        if ignored:
            listed = ", ".join(map(printable, ignored))
            warn(f"ignored {listed}", f"ignoring column {listed}", file=source)


class Header(NamedTuple):
    """A line of a text file, split into titles."""

    line: int  # its number, counted from 1
    delimiter: str
    titles: list[str]
    is_comment: bool  # whether it begins with a comment mark
    has_row_names: bool = False  # whether the first title was added, for entries that had none


def split_lines(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """Return the entries of each line. The delimiter " " stands for any run of spaces and tabs."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _with_units_joined(words: Sequence[str]) -> list[str]:
    """Return the titles of a line that was split at spaces, where "x [m]" fell into two."""
    titles: list[str] = []
    for word in words:
        # A unit may itself be two words, as in "charge [mV ns]".
        closes_unit = titles and re.fullmatch(
            r".+(\[\w+ \w+\]|\(\w+ \w+\))", f"{titles[-1]} {word}"
        )
        opens_unit = re.fullmatch(r"\[.*\]|\(.*\)|\[\w+", word)
        if titles and (opens_unit or closes_unit):
            titles[-1] += f" {word}"
        else:
            titles.append(word)
    return titles


def _possible_headers(lines: Sequence[str]) -> Iterator[Header]:
    """Yield every line, split by every delimiter that it might have."""
    for number, line in enumerate(lines, 1):
        # Several tabs in a row align columns; they do not mark empty ones.
        delimiters = ",;| " if "\t\t" in line.strip() else ",;\t| "
        is_comment = line.lstrip().startswith(COMMENT_MARKS)
        uncommented = line.lstrip(" #%")[:_MOST_HEADER_CHARACTERS]
        for delimiter in delimiters:
            titles = next(split_lines([uncommented], delimiter), [])
            if delimiter == " ":
                titles = _with_units_joined(titles)
            yield Header(number, delimiter, titles, is_comment)


def is_other_header(comment: str, header: Header, columns: Columns) -> bool:
    """Return whether a comment is a header whose columns are not in the places of this one's.

    A comment that only mentions the columns has too many other words for that.
    """
    in_comment = _simplified(comment)
    if sum(_simplified(title) in in_comment for title in header.titles if title.strip()) < 2:
        return False  # the quick way for rows that were commented out

    def meanings(titles: Sequence[str]) -> list[str]:
        pairs = zip(columns.identify(titles), titles, strict=True)
        return [name or _simplified(title) for name, title in pairs if title.strip()]

    expected = meanings(header.titles)
    known = {*expected, *columns.required, *columns.optional}
    for candidate in _possible_headers([comment]):
        found = meanings(candidate.titles)
        is_header = sum(meaning in known for meaning in found) > 2 / 3 * len(found)
        if is_header and columns.suits(candidate.titles):
            columns.units_of_titles(candidate.titles)
            return found != expected[: len(found)]
    return False


def _titles_with_letters(header: Header) -> int:
    return sum(any(map(str.isalpha, title)) for title in header.titles)


def _header_with_any_key(lines: Sequence[str], columns: Columns) -> Header | None:
    """Return the first line that names one of `any_of` and the most columns, if there is one.

    A caption may well mention a run or a station, so a comment must be mostly titles to count.
    """

    def merit(header: Header) -> tuple[bool, int, bool]:
        known = len(set(columns.identify(header.titles)) - {None})
        known += sum(title.strip() in columns.by_title.values() for title in header.titles)
        may_be_header = not header.is_comment or 2 * known > len(header.titles)
        return may_be_header, known, not header.is_comment

    # Only lines that mention a key, by our name or the user's, are worth splitting.
    keys = [_simplified(title) for title in (*columns.any_of, *columns.renamed)]
    with_keys = [line if any(key in _simplified(line) for key in keys) else "" for line in lines]
    headers = [header for header in _possible_headers(with_keys) if header.titles]
    suitable = [header for header in headers if columns.suits(header.titles)]
    return max(suitable, key=merit, default=None)


def find_header(lines: Sequence[str], columns: Columns) -> Header:
    """Return the first of the lines that name the most required columns.

    Among equals, a line that is no comment wins, and then one that names optional columns too.
    """

    def required_found(header: Header) -> int:
        return len(columns.required) - len(columns.missing(header.titles))

    def merit(header: Header) -> tuple[int, bool, bool]:
        names = set(columns.identify(header.titles)) - {None}
        return required_found(header), not header.is_comment, len(names) > len(columns.required)

    if not any(line.strip() for line in lines):
        raise InputError("the file is empty")
    with_key = _header_with_any_key(lines, columns) if columns.any_of else None
    if with_key:
        return with_key
    candidates = []
    for header in _possible_headers(lines):
        if merit(header) == (len(columns.required), True, True):
            return header  # none is better, and rows of long lists are slow to try
        candidates.append(header)
    best = max(candidates, key=merit)
    if required_found(best) > 0:
        return best

    # Quote the line that the user most likely meant as the header.
    uncommented = [header for header in candidates if not header.is_comment]
    likeliest = max(uncommented, key=_titles_with_letters, default=best)
    found = ", ".join(mended(title).strip() for title in likeliest.titles)[:_MOST_QUOTED_CHARACTERS]
    needed = ", ".join(columns.required) or " or ".join(columns.any_of)
    raise InputError(
        f"no header in the first {len(lines)} line(s): it must name "
        f"{needed}, and line {likeliest.line} has {found!r}"
    )
