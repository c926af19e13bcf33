"""What a column's or a key's name means, whichever vendor wrote it."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

_NAMES = {
    "strike": "strike strikes strikeprice strikepx strikeusd exerciseprice strk k",
    "expiry": "exp expiry expiration expirationdate expirydate expdate expiredate expirdate expires exdate maturity"
    " maturitydate expirygroup expirationday expiresat lasttradedateorcontractmonth",
    "right": "type right putcall callput putorcall callorput cp pc cpflag optiontype opttype contracttype side kind"
    " optionright flag",
    "underlying": "underlying underlyingsymbol underlyingticker root rootsymbol optionroot ticker symbol actsymbol"
    " stock stocksymbol chainsymbol und",
    "bid": "bid bidprice bestbid bidpx bid1545 bideod closebid",
    "ask": "ask askprice bestask bestoffer offer askpx ask1545 askeod closeask",
    "symbol": "contractsymbol contractname contract contractid optionsymbol option optioncode osi occ occsymbol code",
}
_MEANINGS = {name: meaning for meaning, names in _NAMES.items() for name in names.split()}
_RIGHTS = {"c": "C", "call": "C", "calls": "C", "p": "P", "put": "P", "puts": "P"}
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")


class Meaning(NamedTuple):
    """`right` is set where the name says whose it is, as `Call Bid` does. A name that is only that has no `what`."""

    what: str | None
    right: str | None


@dataclass
class Entry:
    """One contract as the file has it, before its dates and numbers are read. `place` says where."""

    place: str
    series: str | None = None
    underlying: str = ""
    expiry: str = ""
    right: str = ""
    strike: str = ""
    bid: str = ""
    ask: str = ""


@lru_cache(maxsize=4_096)
def meaning_of(name: str) -> Meaning:
    # A spreadsheet or pandas numbers the second of two columns of one name.
    words = [word.lower() for word in _WORDS.findall(re.sub(r"[._ ]\d$", "", name.strip()))]
    if "".join(words) in _MEANINGS:
        return Meaning(_MEANINGS["".join(words)], None)
    rest = "".join(word for word in words if word not in _RIGHTS)
    rights = {_RIGHTS[word] for word in words if word in _RIGHTS}
    if len(rights) == 1:
        return Meaning(_MEANINGS.get(rest), rights.pop())
    joined = re.fullmatch(r"(call|put|c|p)(bid|ask|symbol)(price)?", rest)
    return Meaning(_MEANINGS[joined[2]], _RIGHTS[joined[1]]) if joined else Meaning(None, None)


def right_of(text: str) -> str:
    """C, P, or nothing."""
    return _RIGHTS.get(text.strip().lower().removesuffix("options").removesuffix("option").strip(" :"), "")
