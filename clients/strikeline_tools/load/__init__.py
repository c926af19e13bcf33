"""`strikeline load`: seeded flow through the public SDK, audited and timed."""
