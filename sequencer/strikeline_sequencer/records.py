"""A file of checksummed records, as the journal and the event log both keep.

    file:    8-byte magic, u32 format version, records
    record:  u32 length, u64 after, u64 through, u32 CRC of the payload, u32 CRC of these 24 bytes, payload

`through` never falls from one record to the next, so a sparse index of it finds any sequence number. The header has
its own checksum so that a damaged length is not mistaken for the end of the file.
"""

from __future__ import annotations

import mmap
import os
import struct
from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Final
from zlib import crc32

from strikeline_protocol.version import DATA_VERSION
from strikeline_sequencer.errors import StorageError

_FILE_HEADER: Final = struct.Struct("<8sI")
_FIELDS: Final = struct.Struct("<IQQI")
_CHECKSUM: Final = struct.Struct("<I")
_FIELDS_BYTES: Final = 24
_HEADER_BYTES: Final = 28
_FIRST_OFFSET: Final = 12
_INDEX_STRIDE_BYTES: Final = 64 * 1024
_sync_data: Final = getattr(os, "fdatasync", os.fsync)


class Record:
    def __init__(self, after: int, through: int, payload: bytes, end: int) -> None:
        self.after = after
        self.through = through
        self.payload = payload
        self.end = end


class RecordFile:
    """Open it, read `recover` to its end, and then `append`."""

    def __init__(self, path: Path, magic: bytes) -> None:
        self.path = path
        self.end = _FIRST_OFFSET
        self._index_throughs: list[int] = []
        self._index_offsets: list[int] = []
        if not path.exists():
            _create(path, _FILE_HEADER.pack(magic, DATA_VERSION))
        self._fd = os.open(path, os.O_RDWR)
        header = os.pread(self._fd, _FIRST_OFFSET, 0)
        if len(header) < _FIRST_OFFSET or not header.startswith(magic):
            self.close()
            raise StorageError(f"{path} is damaged at offset 0: it does not start as a Strikeline file of its kind")
        version = _FILE_HEADER.unpack(header)[1]
        if version != DATA_VERSION:
            self.close()
            raise StorageError(f"{path} has format version {version}, and this release reads {DATA_VERSION}")

    def recover(self) -> Iterator[Record]:
        """Each record up to the first that is not whole. `end` is then the offset of that one."""
        while (record := self.read(self.end)) is not None:
            self._note(record.through, record.end)
            yield record

    def has_record_past_end(self) -> bool:
        """Whether anything whole follows the bad record. If so the file is damaged, and not merely torn."""
        size = os.fstat(self._fd).st_size
        # What a sound header claims is payload, whatever a client put there.
        fields = self._fields_at(self.end)
        start = self.end + 1 if fields is None else self.end + _HEADER_BYTES + fields[0]
        with mmap.mmap(self._fd, size, access=mmap.ACCESS_READ) as view:
            for offset in range(start, size - _HEADER_BYTES):
                if _is_sound(view[offset : offset + _HEADER_BYTES]) and self.read(offset) is not None:
                    return True
        return False

    def cut_at_end(self) -> int:
        """Drop all that follows the last whole record, and return how many bytes that was."""
        extra = os.fstat(self._fd).st_size - self.end
        if extra:
            os.ftruncate(self._fd, self.end)
        return extra

    def append(self, after: int, through: int, payload: bytes) -> None:
        fields = _FIELDS.pack(len(payload), after, through, crc32(payload))
        data = b"".join([fields, _CHECKSUM.pack(crc32(fields)), payload])
        written = os.pwrite(self._fd, data, self.end)
        while written < len(data):
            written += os.pwrite(self._fd, data[written:], self.end + written)
        self._note(through, self.end + len(data))

    def sync(self) -> None:
        _sync_data(self._fd)

    def read(self, offset: int) -> Record | None:
        """None unless a whole, sound record starts there."""
        fields = self._fields_at(offset)
        if fields is None:
            return None
        length, after, through, checksum = fields
        payload = os.pread(self._fd, length, offset + _HEADER_BYTES)
        if len(payload) != length or crc32(payload) != checksum:
            return None
        return Record(after, through, payload, offset + _HEADER_BYTES + length)

    def read_from(self, offset: int, about_bytes: int) -> list[Record]:
        records: list[Record] = []
        stop = min(self.end, offset + about_bytes)
        while offset < stop:
            record = self.read(offset)
            if record is None:
                raise self._damaged(offset)
            records.append(record)
            offset = record.end
        return records

    def offset_after(self, sequence: int) -> int:
        """Where the first record starts that runs past a sequence number."""
        position = bisect_right(self._index_throughs, sequence)
        offset = self._index_offsets[position - 1] if position else _FIRST_OFFSET
        while offset < self.end:
            fields = self._fields_at(offset)
            if fields is None:
                raise self._damaged(offset)
            if fields[2] > sequence:
                break
            offset += _HEADER_BYTES + fields[0]
        return offset

    def close(self) -> None:
        os.close(self._fd)

    def _fields_at(self, offset: int) -> tuple[int, int, int, int] | None:
        header = os.pread(self._fd, _HEADER_BYTES, offset)
        if not _is_sound(header):
            return None
        length, after, through, checksum = _FIELDS.unpack_from(header)
        return length, after, through, checksum

    def _note(self, through: int, end: int) -> None:
        if not self._index_offsets or self.end - self._index_offsets[-1] >= _INDEX_STRIDE_BYTES:
            self._index_throughs.append(through)
            self._index_offsets.append(self.end)
        self.end = end

    def _damaged(self, offset: int) -> StorageError:
        return StorageError(f"{self.path} is damaged at offset {offset}")


def _is_sound(header: bytes) -> bool:
    return len(header) == _HEADER_BYTES and _CHECKSUM.pack(crc32(header[:_FIELDS_BYTES])) == header[_FIELDS_BYTES:]


def _create(path: Path, header: bytes) -> None:
    """Whole or not at all, and with its name on the disk too."""
    path.parent.mkdir(mode=0o700, exist_ok=True)
    draft = path.with_suffix(".new")
    with draft.open("wb") as file:
        file.write(header)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    for folder in (path.parent, path.parent.parent, path.parent.parent.parent):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
