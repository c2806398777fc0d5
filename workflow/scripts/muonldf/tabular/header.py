"""The columns that a table should have, and the line of a text file that names them.

A *title* is what a user's file calls a column, such as "Distance (m)". A *name* is what the
program calls it, such as "distance_m". The *header* is the line of titles. It may stand below
captions and comments, and it also shows which delimiter separates the cells.
"""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from muonldf.errors import InputError, printable, warn
from muonldf.tabular.text import mended

COMMENT_MARKS = ("#", "%")
_MOST_HEADER_CHARACTERS = 50_000
_MOST_QUOTED_CHARACTERS = 200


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

    def title(self, name: str) -> str:
        """Return what a message to the user calls this column."""
        return self.by_title.get(name, name)

    def identify(self, titles: Iterable[object]) -> list[str | None]:
        """Return the name for each title, or None. Case and punctuation do not matter."""
        accepted = {name: name for name in self.required + self.optional} | dict(self.aliases)
        name_of = {_simplified(title): name for title, name in accepted.items()}
        return [name_of.get(_simplified(str(title))) for title in titles]

    def missing(self, titles: Iterable[object]) -> list[str]:
        """Return the names of the required columns that these titles lack."""
        present = self.identify(titles)
        absent = [name for name in self.required if name not in present]
        return [name for name in absent if self.unless.get(name, name) not in present]

    def suits(self, titles: Iterable[object]) -> bool:
        """Return whether these titles include every required column."""
        return not self.missing(titles)

    def places(self, titles: Sequence[object]) -> dict[str, int]:
        """Return each column's place among the titles. A missing or doubled one is an error."""
        found = {name: _places_of_title(title, titles) for name, title in self.by_title.items()}
        missing = self.missing(titles) + [self.title(name) for name in found if not found[name]]
        if missing:
            header = ", ".join(str(title).strip() for title in titles)[:_MOST_QUOTED_CHARACTERS]
            raise InputError(f"missing column {', '.join(missing)}; the header has: {header}")
        for place, name in enumerate(self.identify(titles)):
            if name:
                found.setdefault(name, []).append(place)
        doubled = [name for name, places in found.items() if len(places) > 1]
        if doubled:
            raise InputError(f"the column {self.title(doubled[0])} appears twice")
        return {name: places[0] for name, places in found.items()}

    def warn_of_ignored(self, source: str, titles: Sequence[str]) -> None:
        """Warn of the columns that are not read, since their titles may be misspelt."""
        used = self.places(titles).values()
        unused = [title for place, title in enumerate(titles) if place not in used]
        # A simulation's truth, such as mu0_true, is meant to be passed over.
        ignored = [title for title in unused if title.strip() and "true" not in title.split("_")]
        if ignored:
            warn(f"{source}: ignoring column {', '.join(map(printable, ignored))}")


class Header(NamedTuple):
    """A line of a text file, split into titles."""

    line: int  # its number, counted from 1
    delimiter: str
    titles: list[str]
    is_comment: bool  # whether it begins with a comment mark


def split_lines(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """Return the cells of each line. The delimiter " " stands for any run of spaces and tabs."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _possible_headers(lines: Sequence[str]) -> Iterator[Header]:
    """Yield every line, split by every delimiter that it might have."""
    for number, line in enumerate(lines, 1):
        # Several tabs in a row align columns; they do not mark empty ones.
        delimiters = ",;| " if "\t\t" in line.strip() else ",;\t| "
        is_comment = line.lstrip().startswith(COMMENT_MARKS)
        uncommented = line.lstrip(" #%")[:_MOST_HEADER_CHARACTERS]
        for delimiter in delimiters:
            titles = next(split_lines([uncommented], delimiter), [])
            yield Header(number, delimiter, titles, is_comment)


def _titles_with_letters(header: Header) -> int:
    return sum(any(map(str.isalpha, title)) for title in header.titles)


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
    candidates = list(_possible_headers(lines))
    best = max(candidates, key=merit)
    if required_found(best):
        return best

    # Quote the line that the user most likely meant as the header.
    uncommented = [header for header in candidates if not header.is_comment]
    likeliest = max(uncommented, key=_titles_with_letters, default=best)
    found = ", ".join(mended(title).strip() for title in likeliest.titles)[:_MOST_QUOTED_CHARACTERS]
    raise InputError(
        f"no header in the first {len(lines)} line(s): it must name "
        f"{', '.join(columns.required)}, and line {likeliest.line} has {found!r}"
    )
