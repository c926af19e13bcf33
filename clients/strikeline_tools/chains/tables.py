"""Finds the contracts in a grid of cells: under any number of headers, with titles above and between them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from strikeline_protocol.spellings import read_date, read_series
from strikeline_tools.chains.grids import Grid
from strikeline_tools.chains.meanings import Entry, meaning_of, right_of

_TICKER = r"[$^.]?([A-Z][A-Z0-9./]{0,6})"
_TITLES = [
    re.compile(rf"(?i)\b(?:quotes?|chains?|options?) for:? {_TICKER}(?: on\b| *$| *\()"),
    re.compile(rf"(?i)^(?:symbol|ticker|underlying)(?: symbol)?:? {_TICKER}(?: |$)"),
    re.compile(rf"^{_TICKER} (?:\((?!\d)|(?i:options?\b))"),
    re.compile(rf"\({_TICKER}\) (?i:options?\b)"),
]
_NOT_TICKERS = {"CALL", "CALLS", "PUT", "PUTS", "EXTRA", "STOCK", "PRICE", "LAST"}
_EXPIRY_LABEL = re.compile(r"(?i).*?\bexp[a-z]*\.?(?: date| on)?:? *")
_HAS_SYMBOL = re.compile(r"\d{6}[CPcp]\d|(?i:\d ?(?:[cp]|call|put)$|[cp] ?\$?[\d.]+$)|\(\w+\d{4}[A-X]")
_NUMBER = re.compile(r"\$? ?[\d.,' \u00a0\u202f]*\d ?\$?")
_MOST_TITLE_CELLS = 3


@dataclass
class Found:
    """`skipped` has the places of rows that stand among the contracts, and are none."""

    entries: list[Entry] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


class Header:
    """`sides` has, for calls and for puts, the columns that are theirs; nothing unless they stand side by side."""

    def __init__(self, cells: list[str], above: list[str]) -> None:
        self._meanings = [meaning_of(cell) for cell in cells]
        self.columns: dict[str | None, list[int]] = {}
        for column, meaning in enumerate(self._meanings):
            self.columns.setdefault(meaning.what, []).append(column)
        self.sides = self._sides(above)
        rights = {meaning.right for meaning in self._meanings} - {None}
        self.only_right = "" if self.sides or len(rights) != 1 else rights.pop() or ""

    def is_one(self) -> bool:
        known = self.columns.keys() - {None}
        return "symbol" in known or (len(known) > 1 and bool(known & {"strike", "underlying"})) or bool(self.sides)

    def values(self, cells: list[str], what: str, right: str = "") -> list[str]:
        columns = [each for each in self.columns.get(what, []) if not right or each in self.sides[right]]
        return [cells[column] for column in columns if column < len(cells) and cells[column]]

    def _sides(self, above: list[str]) -> dict[str, list[int]]:
        rights = [meaning.right for meaning in self._meanings]
        bids = self.columns.get("bid", [])
        if {rights[column] for column in bids} >= {"C", "P"}:
            return {right: [column for column, own in enumerate(rights) if own == right] for right in "CP"}
        order = list(dict.fromkeys(right for right in [*rights, *map(right_of, above)] if right))
        strikes = self.columns.get("strike", [])
        if not strikes or "right" in self.columns or not (len(bids) == 2 or len(order) == 2):
            return {}
        middle = strikes[0] if not bids or bids[0] < strikes[0] < bids[-1] else bids[-1]
        first, second = order if len(order) == 2 else "CP"
        shared = {*strikes, *self.columns.get("expiry", [])}
        halves = (range(middle), range(middle, len(rights)))
        return {
            right: [each for each in half if each not in shared]
            for right, half in zip((first, second), halves, strict=True)
        }


class TableReader:
    def __init__(self) -> None:
        self.found = Found()
        self._header: Header | None = None
        self._above: list[str] = []
        self._underlying = self._expiry = self._right = ""

    def read(self, grid: Grid) -> Found:
        for place, cells in grid:
            if any(cells):
                self._read_row(place, cells)
                self._above = cells
        return self.found

    def _read_row(self, place: str, cells: list[str]) -> None:
        entries = list(self._by_symbol(place, cells)) or list(self._by_parts(place, cells))
        if entries:
            self.found.entries += entries
        elif (header := Header(cells, self._above)).is_one() and not any(map(_NUMBER.fullmatch, cells)):
            self._header = header
        elif not self._read_title([cell for cell in cells if cell]) and self.found.entries:
            self.found.skipped.append(place)

    def _by_symbol(self, place: str, cells: list[str]) -> Iterator[Entry]:
        """A description may repeat the symbol, so only the first of each right counts."""
        symbols = filter(None, (read_series(cell) for cell in cells if len(cell) > 9 and _HAS_SYMBOL.search(cell)))
        for right, series in {each[-9]: each for each in reversed(list(symbols))}.items():
            yield self._entry(place, cells, right, series=series)

    def _by_parts(self, place: str, cells: list[str]) -> Iterator[Entry]:
        header = self._header
        strike = header and next(filter(_NUMBER.fullmatch, header.values(cells, "strike")), None)
        if header is None or not strike or sum(map(bool, cells)) == 1 < len(header.columns):
            return
        # A column may give only the month and the day, under a title that has the year.
        expiry = next(filter(_is_dated, header.values(cells, "expiry")), "") or self._expiry
        expiry = expiry or next(iter(header.values(cells, "expiry")), "")
        own = next(filter(None, map(right_of, header.values(cells, "right"))), header.only_right or self._right)
        present = [right for right, columns in header.sides.items() if any(cells[c] for c in columns if c < len(cells))]
        for right in present or list(header.sides) or [own]:
            yield self._entry(place, cells, right, expiry=expiry, strike=strike)

    def _entry(self, place: str, cells: list[str], right: str, series: str | None = None, **parts: str) -> Entry:
        entry = Entry(place, series, self._underlying, right=right, **parts)
        if (header := self._header) is not None:
            named = (cell for cell in header.values(cells, "underlying") if re.fullmatch(_TICKER, cell.upper()))
            entry.underlying = next(named, self._underlying)
            side = right if header.sides else ""
            entry.bid, entry.ask = (next(iter(header.values(cells, what, side)), "") for what in ("bid", "ask"))
        return entry

    def _read_title(self, cells: list[str]) -> bool:
        """Returns whether it said anything."""
        text, before = " ".join(cells), (self._underlying, self._expiry, self._right)
        for pattern in _TITLES:
            if (match := pattern.search(text)) and match[1].upper() not in _NOT_TICKERS:
                self._underlying = match[1]
                break
        label = _EXPIRY_LABEL.match(text)
        dated = text[label.end() :] if label else re.sub(r"(?i)^(calls?|puts?)\W+", "", text)
        # A time of day marks the moment of the download.
        is_expiry = _is_dated(dated) and (label or not re.search(r"(?<!T)\b\d?\d:\d\d", dated))
        if is_expiry and len(cells) <= _MOST_TITLE_CELLS:
            self._expiry = dated
        rights = {right_of(word) for word in re.findall(r"[A-Za-z]{3,}", text)} - {""}
        if len(rights) == 1:
            self._right = rights.pop()
        return bool(rights or is_expiry) or before != (self._underlying, self._expiry, self._right)


def _is_dated(text: str) -> bool:
    return bool(read_date(text) or read_date(text, day_first=True))
