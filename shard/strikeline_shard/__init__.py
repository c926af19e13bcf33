"""A shard: the worker loop around the pure engine. Internal."""
