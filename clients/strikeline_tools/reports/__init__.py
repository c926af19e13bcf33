"""Reports from the recorded events."""
