from pathlib import Path

from tests.surface import surface


def test_the_public_surface_is_as_pinned():
    """A released line may only grow, by what is optional. Then write it anew with `python -m tests.surface`."""
    assert [line.strip() for line in surface()] == Path(__file__).with_name("surface.txt").read_text().splitlines()
