"""Why a shard cannot go on."""


class EngineFailure(OSError):
    """The engine cannot get past a message, and a quarantine cannot help."""
