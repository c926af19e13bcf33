"""Other markets: their quotes, the orders that wait on them, and the routes sent to them."""
