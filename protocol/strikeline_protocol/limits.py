"""The stated limits of the wire. Past one, the sender gets an error that names it."""

from typing import Final

MAX_FRAME_BYTES: Final = 512 * 1024
# Up to here an oversized frame is read and answered; past it, ZeroMQ drops the connection unread.
MAX_READ_BYTES: Final = 64 * 1024 * 1024
MAX_FRAME_REQUESTS: Final = 10_000
MAX_LIST_LENGTH: Final = 10_000
MAX_TEXT_LENGTH: Final = 64
# For each feed reader, at the router and again at the reader. Past that it misses messages.
FEED_QUEUE_MESSAGES: Final = 10_000
