"""Finds the contracts in JSON. A contract takes what it lacks from the keys and the objects around it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from strikeline_protocol.spellings import read_date, read_series
from strikeline_tools.chains.grids import Grid, written
from strikeline_tools.chains.meanings import Entry, meaning_of, right_of
from strikeline_tools.chains.tables import TableReader


def entries_in(node: Any, around: Entry) -> Iterator[Entry]:
    if isinstance(node, list):
        for position, item in enumerate(node):
            yield from entries_in(item, replace(around, place=f"{around.place}[{position}]"))
    elif isinstance(node, str) and (series := read_series(node)):
        yield replace(around, series=series)
    elif isinstance(node, dict):
        grid = _as_grid(node, around.place)
        if grid:
            for entry in TableReader().read(grid).entries:
                yield replace(entry, **{name: getattr(entry, name) or getattr(around, name) for name in _INHERITED})
        else:
            yield from _in_object(node, around)


_INHERITED = ("underlying", "expiry", "right")


def _in_object(node: dict[str, Any], around: Entry) -> Iterator[Entry]:
    quotes = [each for key, each in node.items() if "quote" in key.lower() and isinstance(each, dict)]
    fields = {key: written(each) for part in [*quotes, node] for key, each in part.items() if _is_plain(each)}
    own = _with_fields(around, fields, None)
    children = [(key, each) for key, each in node.items() if not _is_plain(each)]
    below = [entry for key, each in children for entry in entries_in(each, _with_key(own, key))]
    if below:
        yield from below
    elif own.strike and not own.series and {meaning_of(key).right for key in fields} >= {"C", "P"}:
        yield from (replace(_with_fields(own, fields, right), right=right) for right in "CP")
    elif own.series or own.strike:
        yield own


def _with_fields(around: Entry, fields: dict[str, str], right: str | None) -> Entry:
    entry = replace(around)
    symbols = (read_series(text) for text in fields.values() if len(text) > 9)
    entry.series = next(filter(None, symbols), None) if right is None else None
    entry.series = entry.series or around.series
    for key, text in fields.items():
        what, whose = meaning_of(key)
        value = right_of(text) if what == "right" else text
        if what not in (None, "symbol") and whose == right and value and not read_series(value):
            setattr(entry, str(what), value)
    return entry


def _with_key(around: Entry, key: str) -> Entry:
    entry = replace(around, place=f"{around.place}.{key}".removeprefix("."))
    if series := read_series(key):
        entry.series = series
    elif read_date(key):
        entry.expiry = key
    elif key.replace(".", "", 1).isdigit():
        entry.strike = key
    elif right := meaning_of(key).right:
        entry.right = right
    return entry


def _as_grid(node: dict[str, Any], place: str) -> Grid:
    """A table by columns, or as its names and its rows, as pandas writes them."""
    if isinstance(node.get("columns"), list) and isinstance(node.get("data"), list):
        names, rows = node["columns"], [row for row in node["data"] if isinstance(row, list)]
    else:
        lists = {key: list(each.values()) if isinstance(each, dict) else each for key, each in node.items()}
        columns = {key: each for key, each in lists.items() if isinstance(each, list) and all(map(_is_plain, each))}
        meanings = {meaning_of(key).what for key in columns}
        is_table = {"strike", "bid"} <= meanings or {"strike", "expiry"} <= meanings or "symbol" in meanings
        if not is_table or len(set(map(len, columns.values()))) > 1:
            return []
        names, rows = list(columns), [list(row) for row in zip(*columns.values(), strict=True)]
    return [(f"{place} row {number}".strip(), list(map(written, row))) for number, row in enumerate([names, *rows])]


def _is_plain(value: object) -> bool:
    return not isinstance(value, dict | list)
