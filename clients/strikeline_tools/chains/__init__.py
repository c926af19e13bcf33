"""Option chains: the series to list, and prices to seed their quotes."""
