"""Configuration, and the supervisor that runs a cluster's processes. Internal."""
