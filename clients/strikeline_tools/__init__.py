"""The `strikeline` command line. Internal: the commands and their flags are public, these modules are not."""
