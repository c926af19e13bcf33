"""The fuzzer's targets, on its seeds and on what it has found."""

import pytest

from tests.fuzzing import seeds, targets


@pytest.mark.parametrize("name", ["wire", "journal", "scenario"])
def test_the_seeds_fail_only_as_a_user_is_told(name):
    for seed in range(30):
        getattr(targets, name)(getattr(seeds, name)(seed))
