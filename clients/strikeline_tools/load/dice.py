"""A seeded generator that is cheap when compiled: Lehmer's, with Park and Miller's multiplier."""

from __future__ import annotations

import random
from typing import Final

_MODULUS: Final = 2_147_483_647
_MULTIPLIER: Final = 48_271


class Dice:
    def __init__(self, seed: str) -> None:
        self._state = random.Random(seed).randrange(1, _MODULUS)

    def below(self, bound: int) -> int:
        self._state = self._state * _MULTIPLIER % _MODULUS
        return self._state % bound
