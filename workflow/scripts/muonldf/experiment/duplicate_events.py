"""The events of all files so far, kept in little memory, to refuse one that is in two files.

An event is the pair of its run and its id. One without a run could be of any, so its id must be in
no other file at all. An event's *key* is the bytes of its id, a separator and its run, so sorted
keys have the runs of one id side by side.
"""

import numpy as np
from numpy.typing import NDArray

from muonldf.errors import InputError
from muonldf.tabular.ids import integer_spelling
from muonldf.tabular.runs import EventIds
from muonldf.tabular.table import event_words

_SEPARATOR = b"\xff"  # which no text has in UTF-8


def _as_bytes(ids: list[str]) -> NDArray[np.bytes_]:
    """Return ids as bytes, in one spelling for a whole number and its float."""
    spelt = {text: integer_spelling(text).encode(errors="surrogatepass") for text in set(ids)}
    return np.array([spelt[text] for text in ids], np.bytes_)


class SeenEvents:
    """A set of events, each with the file that it is in."""

    def __init__(self) -> None:
        self._keys = np.zeros(0, np.bytes_)  # sorted
        self._file_of_key = np.zeros(0, np.int32)
        self._file_names: list[str] = []

    def add(self, events: EventIds, file_name: str) -> None:
        """Add the events of a file, or raise an InputError for the first that an earlier has."""
        keys_without_run = np.strings.add(_as_bytes(events.ids), _SEPARATOR)
        keys = np.strings.add(keys_without_run, _as_bytes(events.runs))
        if len(self._keys):
            self._refuse_known(events, keys, keys_without_run)

        keys.sort()
        places = np.searchsorted(self._keys, keys)
        wide_enough = np.result_type(self._keys, keys)
        self._keys = np.insert(self._keys.astype(wide_enough, copy=False), places, keys)
        self._file_of_key = np.insert(self._file_of_key, places, len(self._file_names))
        self._file_names.append(file_name)

    def _nearest(self, keys: NDArray[np.bytes_]) -> NDArray[np.intp]:
        """Return the index of the first known key that is not below each key, or of the last."""
        return np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)

    def _refuse_known(
        self, events: EventIds, keys: NDArray[np.bytes_], keys_without_run: NDArray[np.bytes_]
    ) -> None:
        """Raise an InputError for the first event that is known, or could be."""
        match = self._nearest(keys)
        is_known = self._keys[match] == keys
        first_of_id = self._nearest(keys_without_run)
        id_is_known = np.strings.startswith(self._keys[first_of_id], keys_without_run)
        one_lacks_run = (keys == keys_without_run) | (self._keys[first_of_id] == keys_without_run)
        # An empty id is refused later, with its line.
        is_wrong = (is_known | (id_is_known & one_lacks_run)) & (keys_without_run != _SEPARATOR)
        if not is_wrong.any():
            return

        event = int(np.argmax(is_wrong))
        name = event_words(integer_spelling(events.ids[event]), events.runs[event])
        known = match[event] if is_known[event] else first_of_id[event]
        other_file = self._file_names[self._file_of_key[known]]
        if not is_known[event]:
            advice = "only one of the two has a run, so give both files the column run"
        elif events.runs[event]:
            advice = "give each file once, and keep the rows of one event in one file"
        else:
            advice = "make the ids distinct or add a column run, or join its rows in one file"
        raise InputError(f"{name} is in {other_file} too; {advice}")
