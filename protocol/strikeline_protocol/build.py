"""Which build this is. Compiled along with the hot path, so it can tell."""


def is_compiled() -> bool:
    """Whether mypyc compiled the hot path at install."""
    return not hasattr(is_compiled, "__code__")
