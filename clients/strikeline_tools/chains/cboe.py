"""Cboe's `quotedata` download: a few title lines, then a call and a put side by side on each row."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from strikeline_protocol.prices import parse_price
from strikeline_protocol.rejection import Rejection
from strikeline_protocol.symbols import check_series, root_of
from strikeline_protocol.text_files import UnreadableFile, read_text
from strikeline_tools.chains.chain import Chain, Market

_TICKER_IN_TITLE = re.compile(r"\^?([A-Z][A-Z0-9.]{0,9}) \(")


def read_cboe_chain(path: Path) -> Chain:
    text = read_text(path)
    reader = csv.reader(io.StringIO(text))
    markets: dict[str, Market] = {}
    try:
        rows = ([cell.strip() for cell in row] for row in reader)
        columns = _find_columns(path, rows)
        for row in filter(any, rows):
            if len(row) <= max(columns[-1]):
                raise Rejection("malformed", f"the row has {len(row)} columns, too few for a call and a put")
            for symbol, bid, ask in columns:
                if row[symbol]:
                    check_series(row[symbol])
                    markets[row[symbol]] = Market(_price(row[bid]), _price(row[ask]))
    except (Rejection, csv.Error) as error:
        raise UnreadableFile(f"{path}, line {reader.line_num}: {error}") from None
    if not markets:
        raise UnreadableFile(f"{path} has no series under its header")
    title = _TICKER_IN_TITLE.match(text.lstrip())
    # Weekly and adjusted roots add to the ticker, as SPXW does to SPX.
    shortest_root = min({root_of(symbol) for symbol in markets}, key=lambda root: (len(root), root))
    return Chain(title[1] if title else shortest_root, markets)


def _find_columns(path: Path, rows: Iterator[list[str]]) -> list[tuple[int, int, int]]:
    """Reads up to the header. For calls and for puts: the columns of the symbol, the bid and the ask."""
    for row in rows:
        names = [cell.lower() for cell in row]
        try:
            starts = sorted([names.index("calls"), names.index("puts")])
            return [(start, names.index("bid", start), names.index("ask", start)) for start in starts]
        except ValueError:
            continue
    raise UnreadableFile(f"{path} is not a Cboe quotedata download: no line has the columns Calls, Puts, Bid and Ask")


def _price(cell: str) -> int:
    return max(parse_price(cell or "0"), 0)
