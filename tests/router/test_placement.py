from collections import Counter

from strikeline_router.placement import consistent_shard

KEYS = [f"CLASS{number}" for number in range(4_000)]


def test_keys_spread_evenly():
    counts = Counter(consistent_shard(key, 8) for key in KEYS)
    assert sorted(counts) == list(range(8))
    assert all(400 < count < 600 for count in counts.values())


def test_a_new_shard_only_takes_keys():
    for shards in range(1, 9):
        assert all(consistent_shard(key, shards + 1) in (consistent_shard(key, shards), shards) for key in KEYS)
