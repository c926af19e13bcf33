"""`strikeline explain`: one order's story."""
