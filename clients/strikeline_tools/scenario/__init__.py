"""Plays a scenario file on a simulated clock."""
