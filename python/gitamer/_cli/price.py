"""Price one contract from flags, or a book from a file."""

import argparse
import json
import math
from pathlib import Path

import gitamer as gm
from gitamer._cli import contract, table


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, nargs="?", help="a table with kind, strike, expiry, spot and vol")
    contract.add_flags(parser)
    parser.add_argument("--greeks", action="store_true", help="also the Greeks and the early-exercise premium")
    parser.add_argument("--estimate-error", action="store_true", help="also an estimate of the price's error")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    table.add_flags(parser)


def run(flags: argparse.Namespace) -> int:
    if flags.file:
        only_one = ("strike", "maturity", "vol", "cash", "proportional", "json")
        contract.refuse(flags, only_one, "is for one contract, not a file")
        book = gm.price_book(
            flags.file, greeks=flags.greeks, estimate_error=flags.estimate_error, **table.arguments(flags)
        )
        return table.report(book, flags.output)
    contract.refuse(flags, table.NEED_A_FILE, "needs a file to price")
    extras = {name: getattr(flags, name) for name in ("greeks", "estimate_error", "diagnostics")}
    result = gm.price(*contract.read(flags), tol=flags.tol, **extras)
    if flags.json:
        fields = {
            name: value if isinstance(value, str) or math.isfinite(value) else None
            for name, value in result.to_dict().items()
        }
        print(json.dumps(fields | {"status": result.status.name}))
    else:
        print(result)
    return int(result.status != gm.Status.OK)
