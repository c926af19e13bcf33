"""The SDK's logic, with no sockets and no clock, so that one core serves blocking and asyncio callers. Internal.

Each core takes bytes through `receive` and the time through `tick`, and leaves bytes to send in `outgoing`.
"""
