"""How a file is known to be the same."""

import os

from muonldf.files.identity import identity


def test_a_large_file_is_known_by_its_size_time_and_ends(tmp_path):
    path, marks = tmp_path / "DAT1", []
    for content, time in [(b"a", 1), (b"a", 1), (b"b", 1), (b"a", 2), (b"aa", 1)]:
        path.write_bytes(bytes(5_000_000) + content)
        os.utime(path, (time, time))
        marks.append(identity(path))
    assert marks[0] == marks[1]
    assert len(set(marks)) == 4
