"""The end of every message: what it set off happens, and then the public is told."""

from __future__ import annotations

from strikeline_protocol import codes
from strikeline_shard.engine.book.contingent import release_contingent_orders
from strikeline_shard.engine.book.display import publish
from strikeline_shard.engine.partition import Partition


def settle(partition: Partition) -> None:
    while partition.first_touched is not None:
        book = partition.first_touched
        if book.state == codes.OPEN:
            release_contingent_orders(book)
        publish(book)
        partition.first_touched = book.next_touched
        book.next_touched = None
        book.touched = False
    partition.last_touched = None
