"""The end of every message: what it set off happens, and then the public is told."""

from __future__ import annotations

from strikeline_protocol import codes
from strikeline_shard.engine.book.contingent import release_contingent_orders
from strikeline_shard.engine.book.display import publish
from strikeline_shard.engine.partition import Partition


def settle(partition: Partition) -> None:
    for book in partition.touched:
        if book.state == codes.OPEN:
            release_contingent_orders(book)
        publish(book)
        book.touched = False
    partition.touched.clear()
