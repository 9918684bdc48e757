"""Price one contract."""

import argparse
import json
import math

import gitamer as gm
from gitamer._cli import contract


def add_flags(parser: argparse.ArgumentParser) -> None:
    contract.add_flags(parser)
    parser.add_argument("--greeks", action="store_true", help="also the Greeks and the early-exercise premium")
    parser.add_argument("--estimate-error", action="store_true", help="also an estimate of the price's error")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(flags: argparse.Namespace) -> int:
    result = gm.price(*contract.read(flags), tol=flags.tol, greeks=flags.greeks, estimate_error=flags.estimate_error)
    if flags.json:
        fields = {name: value if math.isfinite(value) else None for name, value in result.to_dict().items()}
        print(json.dumps(fields | {"status": result.status.name}))
    else:
        print(result)
    return int(result.status != gm.Status.OK)
