"""Why the sequencer cannot go on."""


class StorageError(OSError):
    """The journal or the event log cannot be read or written. The message names the file."""
