"""`strikeline explain`."""

from typing import Annotated

import typer

from strikeline_protocol.text_files import plain
from strikeline_tools.options import AsJson, DataDir, recorded_dir
from strikeline_tools.terminal import print_json, say


def explain(
    member: Annotated[str, typer.Argument(metavar="MEMBER")],
    order_id: Annotated[str, typer.Argument(metavar="ID")],
    data_dir: DataDir = None,
    as_json: AsJson = False,
) -> None:
    """Tell an order's story: the market when it came, each hold, route, fill and cancel, and the rule behind each.

    Example: strikeline explain ALICE first
    """
    from strikeline_tools.explaining.story import story_of
    from strikeline_tools.records.reading import written_time

    steps = story_of(recorded_dir(data_dir), member, order_id)
    if as_json:
        rows = [{"at": written_time(step.time_ns), **step._asdict()} for step in steps]
        print_json({"member": member, "id": order_id, "steps": rows})
        return
    for step in steps:
        print(plain(f"{written_time(step.time_ns)[11:26]}  {step.text}{f' [{step.rule}]' if step.rule else ''}"))
    if not any(step.type == "market" for step in steps):
        say("The market is not shown: the series was not listed, or that part of the journal cannot be replayed.")
