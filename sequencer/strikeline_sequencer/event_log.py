"""The event log: every report, once, for resends. It is not synced, since replay makes a missing end again."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Final

from strikeline_protocol.cursors import Cursor
from strikeline_protocol.packing import pack, unpack
from strikeline_sequencer.errors import StorageError
from strikeline_sequencer.records import Record, RecordFile

Reports = list[tuple[str, bytes]]

_READ_BYTES: Final = 256 * 1024


class EventLog:
    """A record's `after` is the watermark once it is counted, and its `through` the highest sequence number so far."""

    def __init__(self, data_dir: Path) -> None:
        self._file = RecordFile(data_dir / "events" / f"{0:020d}.log", b"STRKEVTS")
        self.highest = 0

    @property
    def end(self) -> int:
        return self._file.end

    def recover(self) -> Cursor:
        """All that the log holds."""
        held = Cursor(0)
        for record in self._file.recover():
            held.advance(record.after)
            self.highest = record.through
        self._file.cut_at_end()
        offset = self.offset_after(held.watermark)
        while offset < self.end:
            for record in self.read_from(offset):
                offset = record.end
                for _, blocks in unpack(record.payload):
                    held.note_blocks(unpack(blocks))
        return held

    def all_reports(self) -> Iterator[tuple[str, bytes]]:
        """In place of `recover`, for a reader. It writes nothing, so the sequencer may be running."""
        for record in self._file.recover():
            yield from unpack(record.payload)

    def append(self, watermark: int, highest: int, reports: Reports) -> None:
        self.highest = max(self.highest, highest, watermark)
        try:
            self._file.append(watermark, self.highest, pack(reports))
        except OSError as error:
            raise StorageError(f"cannot write {self._file.path}: {error.strerror}") from None

    def offset_after(self, watermark: int) -> int:
        return self._file.offset_after(watermark)

    def read_from(self, offset: int) -> list[Record]:
        return self._file.read_from(offset, _READ_BYTES)

    def close(self) -> None:
        self._file.close()
