"""Simulated traders. They use only the public SDK."""
