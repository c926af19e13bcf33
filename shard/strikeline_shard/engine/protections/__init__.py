"""The order protections of Phlx 1099 and 1082, and of ISE 714 and 803."""
