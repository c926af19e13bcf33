"""The messages between the sequencer, the router and the shards.

Every link carries spans: "this is all there is for you after sequence number A, through B". A span is true whenever
it arrives, so a receiver skips what it has already and notices a gap at once. It then says where it stands, and
the sender goes back to there. A heartbeat is an empty span, and exposes a lost tail. So a dropped message, a
reconnect, a slow shard and a restarted process are all the same case, and the only backlog is the journal.
"""

from __future__ import annotations

from typing import Final

# Sequencer to router.
ENTRIES: Final = 1  # after, through, watermark, reported (by shard), [packed journal entries]
RESEND: Final = 2  # shard, reported; passed on to the shard
QUERY: Final = 3  # peer, id, name, key, subject, watermark

# Router to sequencer.
FETCH: Final = 4  # after
RESULTS: Final = 5  # the router's pid, [packed DONE], [(shard, after, through) that had no work]

# Router to shard.
WORK: Final = 6  # after, through, watermark, reported, [(stamp, sequence, key, count, packed requests)]
ASK: Final = 7  # peer, id, part, parts, name, subject

# Shard to router.
DONE: Final = 8  # shard, after, through, first sequence worked on, reports, held answers, vitals
BEHIND: Final = 9  # shard, applied
ANSWER: Final = 10  # peer, packed reply; passed on to the sequencer

HEARTBEAT_NS: Final = 500_000_000

# A journal entry: (kind, first sequence, count, time_ns, session, member, role, detail, sections).
# Its stamp is its first eight fields.
STAMP_LENGTH: Final = 8
STARTED: Final = 1  # detail: (release, rules version)
SESSION_OPENED: Final = 2  # detail: the session's name
SESSION_CLOSED: Final = 3
FRAME: Final = 4  # detail: the frame's number in its session
DISCONNECTED: Final = 5
CLOCK: Final = 6
