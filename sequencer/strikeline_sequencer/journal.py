"""The journal: every stamped message, in order. All else in the exchange can be made again from it."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Final

from strikeline_protocol.packing import Row, unpack
from strikeline_sequencer.errors import StorageError
from strikeline_sequencer.records import Record, RecordFile

_FETCH_BYTES: Final = 256 * 1024
_log: Final = logging.getLogger(__name__)


class Journal:
    """One record for each sync: the packed entries after one sequence number, through another."""

    def __init__(self, data_dir: Path) -> None:
        self._file = RecordFile(data_dir / "journal" / f"{0:020d}.log", b"STRKJRNL")
        self.head = 0

    def recover(self) -> Iterator[Row]:
        """Every entry. Nothing is written until `drop_torn_end`."""
        file = self._file
        for record in file.recover():
            if record.after != self.head:
                raise StorageError(f"{file.path} skips from sequence {self.head} to {record.after}")
            self.head = record.through
            yield from unpack(record.payload)
        if file.has_record_past_end():
            raise StorageError(f"{file.path} is damaged at offset {file.end}; restore it from a backup")

    def drop_torn_end(self, answered_through: int) -> None:
        """A bad last record is only torn if it was never answered. Otherwise it is kept, and the start refused."""
        file = self._file
        if answered_through > self.head:
            raise StorageError(
                f"{file.path} is damaged at offset {file.end}: it ends at sequence {self.head}, but the event log"
                f" shows that messages through {answered_through} were answered; restore it from a backup"
            )
        torn = file.cut_at_end()
        if torn:
            _log.warning("dropped a torn last record of %d bytes from %s", torn, file.path)

    def append(self, through: int, packed_entries: bytes) -> None:
        """Returns once the entries are on the disk."""
        try:
            self._file.append(self.head, through, packed_entries)
            self._file.sync()
        except OSError as error:
            raise StorageError(f"cannot write {self._file.path}: {error.strerror}") from None
        self.head = through

    def read_after(self, sequence: int) -> list[Record]:
        return self._file.read_from(self._file.offset_after(sequence), _FETCH_BYTES)

    def close(self) -> None:
        self._file.close()
