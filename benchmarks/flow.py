"""A seeded flow of customer orders and cancels, for the engine and for liquibook."""

import random
from typing import NamedTuple

from strikeline_protocol import codes
from strikeline_protocol.prices import PENNY

UNDERLYING = "XYZ"
_MIDDLE_PENNIES = 200
_MARKETABLE_SHARE = 0.04


class Step(NamedTuple):
    """A new order, or with no `qty`, the cancel of one. Prices are in pennies."""

    series: int
    number: int
    buys: bool = False
    qty: int = 0
    pennies: int = 0


def symbol(series: int) -> str:
    return f"{UNDERLYING}270115C{(series + 1) * 1_000:08d}"


def order_flow(count: int, series_count: int = 100, depth: int = 30, prices: int = 10, seed: int = 1) -> list[Step]:
    """About half new orders and half cancels, with `depth` orders resting in a series at `prices` on a side.

    A few are marketable.
    """
    chance = random.Random(seed)
    resting: list[list[int]] = [[] for _ in range(series_count)]
    steps = []
    for number in range(count):
        series = chance.randrange(series_count)
        numbers = resting[series]
        if chance.random() * 2 * depth < len(numbers):
            steps.append(Step(series, numbers.pop(chance.randrange(len(numbers)))))
            continue
        buys = chance.random() < 0.5
        away = -chance.randint(0, 3) if chance.random() < _MARKETABLE_SHARE else chance.randint(1, prices)
        steps.append(Step(series, number, buys, chance.randint(1, 20), _MIDDLE_PENNIES + (-away if buys else away)))
        numbers.append(number)
    return steps


def as_request(step: Step) -> tuple[object, ...]:
    if not step.qty:
        return (codes.CANCEL, symbol(step.series), str(step.number))
    side = codes.BUY if step.buys else codes.SELL
    return (codes.ORDER, symbol(step.series), str(step.number), side, step.qty, step.pennies * PENNY, codes.CUSTOMER)
