"""From the entries of the column `trace`, as text or as arrays, to the pulses in them.

A *trace* is a strip's *samples*, each of which is 0 (off) or 1 (on). A *pulse* is a run of ones.
As text, a trace is *bare*, as in 0011100, or has marks that keep a program from taking it for a
number: an apostrophe, or the brackets and commas of a printed list.

A program that does take it for a number drops its leading zeros, and may round the rest. An entry
such as 1.11E+30 shows that by itself, but 11100 shows it only by being shorter than the others. So
a bare trace that begins with a one, or is a single zero, is noted as one that *may be a number*.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.errors import InputError
from muonldf.files.encodings import mended
from muonldf.tabular.numbers import MISSING, error_value_message, is_error_value
from muonldf.tabular.table import changes

NUMBER_ADVICE = (
    "a spreadsheet or pandas drops a trace's leading zeros and rounds the rest. Go back to the "
    'original, and keep the column as text, as with dtype={"trace": str}, or as arrays'
)
# As in 1.11E+30, 1111000.0, 1,111,000 and inf.
_NUMBER = re.compile(
    r"\d+([.,]\d*)?[eE]\+?\d+|\d+[.,]0*|1[01]{0,2}([., ][01]{3})+|inf(inity)?", re.IGNORECASE
)
# As in '0110, '0110', b'0110', and ="0110", with which a CSV file tells a spreadsheet of text.
_QUOTED = re.compile(r"""[b=]?['"\u2018\u2019](?P<inside>.*?)['"\u2019]?""", re.DOTALL)
# As in [0, 1], (0, 1), {0,1} and array([0, 1], dtype=uint8).
_LIST = re.compile(r"(array\()?[\[({](?P<inside>.*?)[\])}]((, *\w+=.*)?\))?", re.DOTALL)
# What stands between the samples of a list, with the wrapping of np.int64(1) and np.True_.
_SEPARATORS = str.maketrans(",;()_", "     ")
_NUMPY_TYPE = re.compile(r"np\.(\w+\()?")
_DIGIT_OF_WORD = {
    **dict.fromkeys(("0", "0.", "0.0", "false"), "0"),
    **dict.fromkeys(("1", "1.", "1.0", "true"), "1"),
}
# The start of a quoted list that numpy has broken into lines, up to the end of the first.
_OPEN_LIST = re.compile(r'"(array\()?\[[^"]*$')
_MOST_LINES_OF_LIST = 5000
_MOST_QUOTED_CHARACTERS = 24

Integers = NDArray[np.int64]
# A function that words where the trace with this index stands, such as "line 12".
Place = Callable[[int], str]


class Traces(NamedTuple):
    """Some traces, reduced to their pulses. Those of one trace follow each other, in order."""

    lengths: Integers  # the number of each trace's samples
    may_be_number: NDArray[np.bool_]  # for each trace
    pulse_counts: Integers  # the number of each trace's pulses
    first_samples: Integers  # where each pulse begins in its trace, counted from 0
    widths: Integers  # the number of each pulse's samples

    def take(self, indices: NDArray[Any]) -> "Traces":
        """Return the traces with these indices, which may repeat. The index -1 is an empty one."""
        counts = np.append(self.pulse_counts, 0)[indices]
        old_first_pulse = np.append(0, np.cumsum(self.pulse_counts))[indices]
        new_first_pulse = np.cumsum(counts) - counts
        pulses = np.arange(counts.sum()) + (old_first_pulse - new_first_pulse).repeat(counts)
        return Traces(
            lengths=np.append(self.lengths, 0)[indices],
            may_be_number=np.append(self.may_be_number, False)[indices],
            pulse_counts=counts,
            first_samples=self.first_samples[pulses],
            widths=self.widths[pulses],
        )


def _shortened(text: str) -> str:
    is_long = len(text) > _MOST_QUOTED_CHARACTERS
    return repr(text[:_MOST_QUOTED_CHARACTERS] + "…" if is_long else text)


def number_message(shown: str) -> str:
    """Return the words with which a trace is refused that has become the number `shown`."""
    return f"trace {_shortened(shown)} has been turned into a number; {NUMBER_ADVICE}"


def _wrong_sample_message(shown: str, sample: int) -> str:
    return f"trace has {shown} as its sample {sample + 1}, but a sample must be 0 or 1"


def traces_of_arrays(
    samples: NDArray[Any], lengths: Integers, place: Place, used: Integers | None = None
) -> Traces:
    """Return the traces of these lengths, whose samples stand one after the other.

    If the arrays are padded, `used` has the number of samples of each that count.
    """
    ends = np.cumsum(lengths)
    # Nearly all samples are zeros, so only the others are looked at again.
    on = np.flatnonzero(samples != 0)
    trace = np.searchsorted(ends, on, side="right")
    sample = on - (ends - lengths)[trace]
    is_wrong = samples[on] != 1
    if used is not None:
        counts = sample < used[trace]
        is_wrong &= counts
    if is_wrong.any():
        first = int(np.argmax(is_wrong))
        value = float(samples[on[first]])
        shown = "no value" if np.isnan(value) else f"{value:.10g}"
        raise InputError(f"{place(trace[first])}: {_wrong_sample_message(shown, sample[first])}")
    if used is not None:
        trace = trace[counts]
        sample = sample[counts]

    # Within a pulse, the sample's number grows in step with its index among the ones.
    pulse_starts = np.flatnonzero(changes(trace, sample - np.arange(len(sample))))
    return Traces(
        lengths=lengths if used is None else used,
        may_be_number=np.zeros(len(lengths), bool),
        pulse_counts=np.bincount(trace[pulse_starts], minlength=len(lengths)),
        first_samples=sample[pulse_starts],
        widths=np.diff(pulse_starts, append=len(sample)),
    )


def _is_bare(text: str) -> bool:
    return text.isascii() and not text.encode().translate(None, b"01")


def _digits_of_words(words: Sequence[str]) -> str:
    """Return samples that are spelt one by one, such as "1." or "True", as zeros and ones."""
    digit_of = {word: _DIGIT_OF_WORD.get(word.lower()) for word in dict.fromkeys(words)}
    for word, digit in digit_of.items():
        if digit is None:
            raise InputError(_wrong_sample_message(_shortened(word), words.index(word)))
    return "".join(map(digit_of.__getitem__, words))  # type: ignore[arg-type]


def _digits(entry: str) -> str:
    """Return a trace that is not bare as zeros and ones."""
    text = mended(entry).strip()
    if text.lower() in MISSING:
        return ""
    if is_error_value(text):
        raise InputError(f"trace {error_value_message(text)}")
    quoted = _QUOTED.fullmatch(text)
    if quoted:
        text = quoted["inside"].strip()
    if _is_bare(text):
        return text
    if _NUMBER.fullmatch(text):
        raise InputError(number_message(text))
    if "..." in text or "…" in text:
        raise InputError(
            'trace was cut short with "..." when it was printed, so its samples are lost; save '
            "the table as Parquet, or turn each array into a list with tolist() first"
        )
    listed = _LIST.fullmatch(text)
    inside = _NUMPY_TYPE.sub("", listed["inside"]) if listed else text
    words = inside.translate(_SEPARATORS).split()
    return _digits_of_words(words if listed or len(words) > 1 else list(text))


def traces_of_texts(entries: Sequence[str], entry_of_trace: NDArray[Any], place: Place) -> Traces:
    """Return the traces in a column of text, of which `entries` has each distinct one once."""
    digits: list[str] = []
    may_be_number = []
    for entry in entries:
        text = entry.strip()
        is_bare = _is_bare(text)
        try:
            digits.append(text if is_bare else _digits(text))
        except InputError as error:
            trace = int(np.argmax(entry_of_trace == len(digits)))
            raise InputError(f"{place(trace)}: {error}") from None
        may_be_number.append(is_bare and (text.startswith("1") or text == "0"))
    samples = np.frombuffer("".join(digits).encode(), np.uint8) == ord("1")
    lengths = np.fromiter(map(len, digits), np.int64, len(digits))
    distinct = traces_of_arrays(samples, lengths, place)
    return distinct._replace(may_be_number=np.array(may_be_number, bool)).take(entry_of_trace)


def with_lists_unbroken(lines: Iterable[str]) -> Iterator[str]:
    """Yield the lines of a text table, with each list that numpy broke into lines on its first.

    Blank lines take the place of its others, which keeps the numbers of all lines.

    >>> list(with_lists_unbroken(['7,"[0 1', ' 1 0]",3', '8,"[0]",3']))
    ['7,"[0 1  1 0]",3', '', '8,"[0]",3']
    """
    pieces: list[str] = []
    for line in lines:
        if not pieces and not (line.count('"') % 2 and _OPEN_LIST.search(line)):
            yield line
            continue
        pieces.append(line)
        is_closed = len(pieces) > 1 and line.count('"') % 2
        if is_closed or len(pieces) == _MOST_LINES_OF_LIST:
            yield " ".join(pieces)
            yield from [""] * (len(pieces) - 1)
            pieces = []
    yield from pieces
