"""`strikeline export`."""

import csv
import sys
from decimal import Decimal
from enum import StrEnum
from typing import Annotated

import orjson
import typer

from strikeline_tools.options import DataDir, recorded_dir
from strikeline_tools.reports.tables import spreadsheet_cell
from strikeline_tools.terminal import print_json


class What(StrEnum):
    trades = "trades"
    orders = "orders"


def export(
    what: Annotated[What, typer.Argument(metavar="trades|orders")],
    data_dir: DataDir = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON Lines instead of CSV.")] = False,
) -> None:
    """Print the recorded trades or orders, for pandas or a spreadsheet. The cluster may be running.

    Example: strikeline export trades > trades.csv
    """
    from strikeline_tools.records.exports import ORDER_COLUMNS, TRADE_COLUMNS, order_rows, trade_rows
    from strikeline_tools.records.reading import read_records

    columns, rows_of = (TRADE_COLUMNS, trade_rows) if what == What.trades else (ORDER_COLUMNS, order_rows)
    rows = rows_of(read_records(recorded_dir(data_dir)))
    if as_json:
        for row in rows:
            # A price is a number, with its exact digits.
            print_json(
                {name: orjson.Fragment(str(each)) if isinstance(each, Decimal) else each for name, each in row.items()}
            )
    else:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(map(spreadsheet_cell, row.values()) for row in rows)
