"""The router: places partitions on shards, dispatches the journal to them, and fans the feeds out. Internal."""
