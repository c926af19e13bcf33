import csv
import io
import json
from datetime import datetime

import openpyxl
import pytest

from strikeline_protocol.text_files import UnreadableFile
from strikeline_tools.chains.chain import Market
from strikeline_tools.chains.reading import Hints, read_chain_file
from tests.support.processes import strikeline

CALL, PUT, LATER_CALL, LATER_PUT = (f"EXM27{day}{right}01052500" for day in ("0115", "0205") for right in "CP")
MARKETS = {
    CALL: Market(51_000, 53_000),
    PUT: Market(0, 300),
    LATER_CALL: Market(61_000, 63_000),
    LATER_PUT: Market(1_000, 1_500),
}
ROWS = [
    ("2027-01-15", "call", 5.1, 5.3),
    ("2027-01-15", "put", 0, 0.03),
    ("2027-02-05", "call", 6.1, 6.3),
    ("2027-02-05", "put", 0.1, 0.15),
]
TABLES = {
    "symbols side by side": f"""
EXM (Example Corp),1050.10,+0.10
Jan 04 2027 @ 10:55 ET,Bid,1050.05,Ask,1050.15
Expiration Date,Calls,Last Sale,Bid,Ask,Strike,Puts,Last Sale,Bid,Ask
01/15/2027,{CALL},5.2,5.1,5.3,1052.500,{PUT},0.02,0,0.03
02/05/2027,{LATER_CALL},6.2,6.1,6.3,1052.500,{LATER_PUT},0.1,0.1,0.15
""",
    "one expiry a section": """
Stock quote and option quote for EXM on 1/4/27 00:30:11
UNDERLYING
LAST,BID,ASK,Volume
1050.10,1050.05,1050.15,"64,256,114"

15 JAN 27  (11)  100
,,Mark,BID,ASK,Strike,BID,ASK,Mark,,
,,5.2,5.10,5.30,1052.5,0,.03,.015,,

5 FEB 27  (32)  100 (Weeklys)
,,Mark,BID,ASK,Strike,BID,ASK,Mark,,
,,6.2,6.10,6.30,1052.5,.10,.15,<empty>,,
""",
    "one a row, repeated": "act_symbol,expiration,strike,call_put,bid,ask\n"
    + "".join(f'EXM,{day},"1,052.50",{right},{bid},{ask}\n' for day, right, bid, ask in ROWS * 2),
    "named sides": """
[UNDERLYING], [EXPIRE_DATE], [P_BID], [P_ASK], [STRIKE], [C_BID], [C_ASK]
EXM, 1/15/27, 0, 0.03, 1052.5, 5.1, 5.3
EXM, 2/5/27, 0.1, 0.15, 1052.5, 6.1, 6.3
""",
    "a type on each side": """
EXM options
Type,Bid,Ask,Expiration Date (ET),Strike,Type,Bid,Ask
Call,5.1,5.3,2027-01-15,1052.5,Put,0,0.03
Call,6.1,6.3,2027-02-05,1052.5,Put,0.1,0.15
""",
    "thousandths, and the right under any name": "root,exdate,option_strike,class,best_bid,best_offer\n"
    + "".join(f"EXM,{day},1052500,{right},{bid},{ask}\n" for day, right, bid, ask in ROWS),
    "blanks that mean the same as above": """
ticker,expiry,strike,is_call,bid,ask
EXM,2027-01-15,1052.5,True,5.1,5.3
,,1052.5,False,0,0.03
,2027-02-05,1052.5,True,6.1,6.3
,,1052.5,False,0.1,0.15
""",
    "dates within titles": """
Symbol: EXM
Downloaded 2027-01-04
Monthly: EXM Jan 15 2027
Strike,cBidPx,cAskPx,pBidPx,pAskPx
1052.5,5.1,5.3,0,0.03
Expiration,2027-02-05,Days,32
1052.5,6.1,6.3,0.1,0.15
""",
    "puts first, and the year in a title": """
Symbol: EXM
,Puts,,,Calls,
Exp. Date,Bid,Ask,Strike,Bid,Ask
"January 15, 2027",,,,,
Jan 15,--,0.03,$1052.50,5.10,5.30
"February 5, 2027",,,,,
Feb 5,0.10,0.15,$1052.50,6.10,6.30
""",
}


def by_keys(right):
    return {f"{day}:11": {"1052.5": [{"bid": bid, "ask": ask}]} for day, own, bid, ask in ROWS if own == right}


DOCUMENTS = {
    "by keys": {
        "symbol": "EXM",
        "underlying": {"bid": 1050},
        "callExpDateMap": by_keys("call"),
        "putExpDateMap": by_keys("put"),
    },
    "nested": {
        "results": [
            {"details": {"ticker": f"O:{s}"}, "last_quote": {"bid": r[2], "ask": r[3]}}
            for s, r in zip(MARKETS, ROWS, strict=True)
        ]
    },
    "records": [
        {
            "root": "EXM",
            "expirationDate": 1_799_971_200 + 1_814_400 * (n > 1),
            "strikePrice": 1052.5,
            "type": r[1],
            "bid": r[2],
            "ask": r[3],
        }
        for n, r in enumerate(ROWS)
    ],
    "a call and a put in one object": [
        {"Calls": call, "Bid": c[2], "Ask": c[3], "Strike": 1052.5, "Puts": put, "Bid.1": p[2], "Ask.1": p[3]}
        for call, put, c, p in ((CALL, PUT, *ROWS[:2]), (LATER_CALL, LATER_PUT, *ROWS[2:]))
    ],
    "under headings, by ticker": {
        "EXM": [
            {"expirygroup": "January 15, 2027"},
            {"expiryDate": "Jan 15", "strike": 1052.5, "c_Bid": 5.1, "c_Ask": 5.3, "p_Bid": "--", "p_Ask": 0.03},
            {"expirygroup": "February 5, 2027"},
            {"expiryDate": "Feb 5", "strike": 1052.5, "c_Bid": 6.1, "c_Ask": 6.3, "p_Bid": 0.1, "p_Ask": 0.15},
        ]
    },
    "beside the stock's quote": {
        "quote": {"bid": 1050, "ask": 1051},
        "options": [
            {"contractSymbol": s, "ask": {"raw": r[3]}} | ({"bid": {"raw": r[2]}} if r[2] else {})
            for s, r in zip(MARKETS, ROWS, strict=True)
        ],
    },
    "by rows": [["symbol", "exp", "strike", "type", "bid", "ask"], *(["EXM", r[0], 1052.5, *r[1:]] for r in ROWS)],
    "by columns": {
        "contractSymbol": dict(enumerate(MARKETS)),
        "bid": {n: r[2] for n, r in enumerate(ROWS)},
        "ask": {n: r[3] for n, r in enumerate(ROWS)},
    },
}


def cells(text):
    return list(csv.reader(io.StringIO(text), skipinitialspace=True))


def joined(rows, separator):
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(rows)
    return out.getvalue().encode()


def with_decimal_commas(cell):
    return cell.translate(str.maketrans(".,", ",.")) if cell.strip("$.,0123456789") == "" else cell


def as_a_workbook(text):
    def typed(cell):
        for read in (float, datetime.fromisoformat, lambda each: datetime.strptime(each, "%d %b %y")):  # noqa: DTZ007
            try:
                return read(cell)
            except ValueError:
                continue
        return cell or None

    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in cells(text):
        book.active.append(list(map(typed, row)))
    book.save(out)
    return out.getvalue()


SAVINGS = {
    "as it is": str.encode,
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16, unmarked": lambda text: text.encode("utf-16-le"),
    "windows-1252": lambda text: f"Société\n{text}".encode("cp1252"),
    "tabs": lambda text: joined(cells(text), "\t"),
    "decimal commas": lambda text: joined([list(map(with_decimal_commas, row)) for row in cells(text)], ";"),
    "capitals": lambda text: text.upper().encode(),
    "small letters": lambda text: text.lower().encode(),
    "padded, with empty rows": lambda text: joined(
        [(each + [""] * 12)[:12] for row in cells(text) for each in (row, [])], ","
    ),
    "workbook": as_a_workbook,
    "numbered by pandas": lambda text: joined(
        [[n - 1 if n else "", *row] for n, row in enumerate([range(12), *cells(text)])], ","
    ),
}


def read(tmp_path, data, **hints):
    (tmp_path / "chain").write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_chain_file(tmp_path / "chain", Hints(**hints))


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("layout", TABLES)
def test_each_layout_gives_the_same_chain_however_it_is_saved(tmp_path, layout, saving):
    reading = read(tmp_path, SAVINGS[saving](TABLES[layout]))
    assert ([(chain.underlying, chain.markets) for chain in reading.chains], reading.skipped) == (
        [("EXM", MARKETS)],
        {},
    )


@pytest.mark.parametrize("layout", DOCUMENTS)
def test_json(tmp_path, layout):
    [chain] = read(tmp_path, json.dumps(DOCUMENTS[layout])).chains
    assert (chain.underlying, chain.markets) == ("EXM", MARKETS)


@pytest.mark.parametrize(
    "day",
    [
        "15/01/2027",
        "15.01.2027",
        "20270115",
        "15-Jan-27",
        "Fri Jan 15 2027",
        "46402",
        "2027-01-15T00:00:00Z",
        "Jan15'27",
    ],
)
def test_a_date_however_it_is_spelled(tmp_path, day):
    assert list(read(tmp_path, f"root,exp,strike,type\nEXM,{day},1052.5,C").chains[0].markets) == [CALL]


@pytest.mark.parametrize(
    ("text", "hint", "series"),
    [
        ("exp,strike,type\n2027-01-15,1052.5,C", {"underlying": "exm"}, CALL),
        ("root,strike,type\nEXM,1052.5,C", {"expiry": "2027-01-15"}, CALL),
        ("root,exp,strike,bid\nEXM,2027-01-15,1052.5,1", {"right": "put"}, PUT),
        ("root,exp,strike,type\nEXM,03/02/2027,5,C", {"dates": "dmy"}, "EXM270203C00005000"),
        ("root;exp;strike;type\nEXM;2027-01-15;1,250;C", {"decimal": "."}, "EXM270115C01250000"),
    ],
)
def test_what_is_ambiguous_names_the_flag_that_settles_it(tmp_path, text, hint, series):
    with pytest.raises(UnreadableFile, match=f"give --{next(iter(hint))}"):
        read(tmp_path, text)
    assert list(read(tmp_path, text, **hint).chains[0].markets) == [series]


def test_a_root_names_the_series_and_the_underlying_its_class(tmp_path):
    text = "underlying_symbol,root,expiration,strike,type\n^SPX,SPX,2027-01-15,5000,C\n^SPX,SPXW,2027-01-15,5000,C"
    [chain] = read(tmp_path, text).chains
    assert (chain.underlying, list(chain.markets)) == ("SPX", ["SPX270115C05000000", "SPXW270115C05000000"])


def test_the_flag_takes_no_other_companys_series(tmp_path):
    with pytest.raises(UnreadableFile, match="--underlying is E, but the file has EXM"):
        read(tmp_path, f"contract\n{CALL}", underlying="E")


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("root,exp,strike,type\nEXM,2027-01-15,1052.5,C\nEXM,2027-01-15,1052.5,P\n", "Total,,2105,"),
        (f"contract,strike,bid\n{CALL},1052.5,1\n{PUT},1052.5,1\n", "garbled,1060,1"),
    ],
)
def test_a_total_or_a_garbled_row_is_skipped_and_told(tmp_path, text, last):
    reading = read(tmp_path, text + last)
    assert (list(reading.chains[0].markets), list(reading.skipped.values())) == ([CALL, PUT], [["line 4"]])


def test_it_says_what_it_read_and_skipped_and_its_own_csv_reads_back(tmp_path):
    symbols = ["SPX270115C05000000", "SPXW270108C05000000", "EXM1270115C00010000", CALL, CALL, "Downloaded today"]
    (tmp_path / "list.csv").write_text("\n".join(["contract", *symbols]))
    done = strikeline("chain", tmp_path / "list.csv", "--json")
    assert [json.loads(done.stdout)[name] for name in ("series", "underlyings")] == [4, ["EXM", "SPX"]]
    assert (
        done.stderr
        == "Passed over 1 repeated series.\nFound no bids or asks.\nSkipped 1 with no symbol or strike (line 7).\n"
    )
    again = read(tmp_path, strikeline("chain", tmp_path / "list.csv", "--csv", "--underlying", "SPX").stdout)
    assert [(chain.underlying, len(chain.markets)) for chain in again.chains] == [("SPX", 2)]


@pytest.mark.parametrize(
    "data", [b"", b"\x00\xff\xfe\x01" * 9, b"PK\x03\x04junk", b'{"a": ', b"[" * 9_999, b'{"a": [1]}']
)
def test_what_is_no_chain_is_refused_with_a_cause(tmp_path, data):
    with pytest.raises(UnreadableFile, match="chain"):
        read(tmp_path, data)


@pytest.mark.parametrize("row", ["EXM.;2027-01-15;C;1052.5;5.1;5.3", "EXM;2027-01-15;C;1.0525E+03;5.10E+00;53e-1"])
@pytest.mark.parametrize("mark", ".,")
def test_a_stray_full_stop_or_an_exponent_changes_nothing(tmp_path, row, mark):
    name, rest = row.split(";", 1)
    (chain,) = read(tmp_path, f"underlying;expiry;type;strike;bid;ask\n{name};{rest.replace('.', mark)}\n").chains
    assert (chain.underlying, chain.markets) == ("EXM", {"EXM270115C01052500": (51_000, 53_000)})
