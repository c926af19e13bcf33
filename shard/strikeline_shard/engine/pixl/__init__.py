"""Phlx 1080(n): Price Improvement XL auctions, and customer-to-customer crosses."""
