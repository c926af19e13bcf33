"""A real cluster for tests. Installing Strikeline also gives pytest the fixture `strikeline_exchange`."""

from strikeline.testing.exchange import Exchange

__all__ = ["Exchange"]
