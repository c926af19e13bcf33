"""A shard's state as bytes, partition by partition, so that any number of shards can load it."""
