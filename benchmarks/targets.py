"""Prints a figure beside its target."""


def report(what: str, figure: str, target: str, is_met: bool) -> int:
    """Returns an exit status."""
    print(f"{'met   ' if is_met else 'MISSED'}  {what}: {figure} (target: {target})", flush=True)
    return 0 if is_met else 1
