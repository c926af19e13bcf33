from contextlib import closing

import pytest

from strikeline_protocol.packing import pack, unpack
from strikeline_sequencer.errors import StorageError
from strikeline_sequencer.journal import Journal

FILE_HEADER, RECORD_HEADER = 12, 28


def write(folder, count):
    with closing(Journal(folder)) as journal:
        list(journal.recover())
        journal.drop_torn_end(0)
        for _ in range(count):
            journal.append(journal.head + 1, pack([(journal.head + 1, "x" * 20)]))
    return next((folder / "journal").iterdir())


def recovered(folder):
    with closing(Journal(folder)) as journal:
        return [entry[0] for entry in journal.recover()]


def test_a_last_record_torn_anywhere_is_dropped_and_writing_goes_on(tmp_path):
    path = write(tmp_path, 3)
    whole = path.read_bytes()
    record = (len(whole) - FILE_HEADER) // 3
    for missing in range(1, record + 1):
        path.write_bytes(whole[:-missing])
        assert recovered(tmp_path) == [1, 2]
    path.write_bytes(whole[:-5] + bytes(500))
    write(tmp_path, 2)
    assert recovered(tmp_path) == [1, 2, 3, 4]


def test_any_flipped_byte_before_the_last_record_stops_the_start_and_names_the_place(tmp_path):
    path = write(tmp_path, 3)
    whole = path.read_bytes()
    record = (len(whole) - FILE_HEADER) // 3
    for position in range(FILE_HEADER, FILE_HEADER + 2 * record):
        damaged = bytearray(whole)
        damaged[position] ^= 0x40
        path.write_bytes(damaged)
        offset = position - (position - FILE_HEADER) % record
        with pytest.raises(StorageError, match=f"{path.name} is damaged at offset {offset};"):
            recovered(tmp_path)
        assert path.read_bytes() == damaged


def test_another_format_version_is_refused(tmp_path):
    path = write(tmp_path, 1)
    path.write_bytes(b"STRKJRNL" + (99).to_bytes(4, "little") + path.read_bytes()[FILE_HEADER:])
    with pytest.raises(StorageError, match="format version 99"):
        recovered(tmp_path)


def test_reading_starts_at_the_record_after_any_sequence_number(tmp_path):
    with closing(Journal(tmp_path)) as journal:
        list(journal.recover())
        for through in range(10, 1_001, 10):
            journal.append(through, pack([(through, "x" * 5_000)]))
        for after in range(0, 1_000, 7):
            assert unpack(journal.read_after(after)[0].payload)[0][0] == after - after % 10 + 10
        assert journal.read_after(1_000) == []


def test_a_bad_last_record_that_was_answered_is_kept_and_stops_the_start(tmp_path):
    path = write(tmp_path, 3)
    damaged = path.read_bytes()[:-1] + b"y"
    path.write_bytes(damaged)
    with closing(Journal(tmp_path)) as journal:
        list(journal.recover())
        with pytest.raises(StorageError, match="through 3 were answered"):
            journal.drop_torn_end(answered_through=3)
    assert path.read_bytes() == damaged
