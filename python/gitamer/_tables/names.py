"""What people and vendors call each column."""

import re
from collections.abc import Iterable, Mapping

from gitamer._errors import InputError

Aliases = dict[str, str]  # a field, and its names in order of preference

_UNDERLYING = "underlying underlyingsymbol ticker root"
CONTRACTS: Aliases = {
    "symbol": "optionsymbol contractsymbol occsymbol occ contract symbol",
    "underlying": f"{_UNDERLYING} symbol",
    "kind": "kind callput putcall optiontype type cp cpflag right",
    "style": "style exercisestyle",
    "strike": "strike strikeprice k",
    "expiry": "expiry expiration expirationdate expirydate optionexpiration expdate maturitydate",
    "maturity": "maturity years t",
    "valuation": "valuation valuationdate quotedate asof date",
    "spot": "spot underlyingprice stockpriceclose stockprice spotprice s",
    "bid": "bid bidprice",
    "ask": "ask askprice offer",
    "quote": "quote mid mark price lastprice last",
    "vol": "vol volatility sigma impliedvol impliedvolatility iv",
    "rate": "rate interestrate r",
    "dividend_yield": "dividendyield divyield yield borrow q",
}
DIVIDENDS: Aliases = {
    "underlying": f"{_UNDERLYING} symbol",
    "date": "exdate exdividenddate exeffdate exdivdate date",
    "time": "time years t",
    "amount": "amount cash cashamount dividend dividends",
    "proportion": "proportion proportional fraction",
}
RATES: Aliases = {
    "date": "date maturitydate expiry",
    "time": "time tenor maturity term years t",
    "rate": "zerorate rate zero yield",
    "discount": "discountfactor discount df",
}


def plain(name: object) -> str:
    """Letters and digits, less a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[^a-z0-9]", "", str(name).lower())


def score(names: Iterable[str], aliases: Aliases, mapping: Mapping[str, str]) -> int:
    """How much a row looks like the header."""
    known = {*" ".join(aliases.values()).split(), *map(plain, mapping.values())}
    return len(known.intersection(map(plain, names)))


def match(names: list[str], aliases: Aliases, mapping: Mapping[str, str]) -> dict[str, int]:
    """The position of each field that has a column."""
    plains, found = [plain(name) for name in names], dict[str, int]()
    for field, name in mapping.items():
        if field not in aliases:
            raise InputError(f"--column must name one of {', '.join(aliases)}, got {field!r}")
        if name not in names and plain(name) not in plains:
            raise InputError(f"--column {field}={name}: there is no such column among {', '.join(names)}")
        found[field] = names.index(name) if name in names else plains.index(plain(name))
    for field, choices in aliases.items():
        for choice in () if field in found else choices.split():
            places = [i for i, name in enumerate(plains) if name == choice and i not in found.values()]
            if len(places) > 1:
                raise InputError(f"{len(places)} columns are called {names[places[0]]!r}; rename all but one")
            if places:
                found[field] = places[0]
                break
    return found
