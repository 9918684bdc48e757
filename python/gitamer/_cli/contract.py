"""The flags that describe one contract and its market."""

import argparse
import sys

import gitamer as gm
from gitamer._price import DEFAULT_TOL

# Above these, a number was more likely meant as a percentage.
_PLAUSIBLE = {"rate": 1.0, "dividend_yield": 1.0, "vol": 5.0}


def _pairs(text: str) -> list[tuple[float, float]]:
    try:
        return [(float(time), float(size)) for time, size in (pair.split(":") for pair in text.split(","))]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected TIME:VALUE pairs such as 0.25:0.6,0.5:0.6, got {text!r}") from None


def _term(text: str) -> float | gm.Curve:
    try:
        if ":" not in text:
            return float(text)
        times, values = zip(*_pairs(text), strict=True)
        return gm.Curve.piecewise(times, values)
    except gm.InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected a fraction such as 0.05, or TIME:VALUE pairs, got {text!r}"
        ) from None


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    curve = "a fraction a year, or TIME:VALUE,... with each value holding up to its time"
    add("--kind", type=str.lower, choices=["put", "call"], required=True)
    add("--style", type=str.lower, choices=["american", "european"], default="american", help="default: american")
    add("--spot", type=float, required=True)
    add("--strike", type=float, required=True)
    add("--maturity", type=float, required=True, help="in years")
    add("--rate", type=_term, required=True, help=f"continuously compounded: {curve}")
    add("--vol", type=_term, required=True, help=curve)
    add("--dividend-yield", type=_term, default=0.0, help=f"{curve}; default: 0")
    add("--cash", type=_pairs, action="extend", default=[], metavar="TIME:AMOUNT,...", help="cash dividends")
    add("--proportional", type=_pairs, action="extend", default=[], metavar="TIME:FRACTION,...", help="of the spot")
    add("--tol", type=float, default=DEFAULT_TOL, help="price error allowed, over the strike; default: %(default)g")


def read(flags: argparse.Namespace) -> tuple[gm.Option, gm.Model]:
    for name, plausible in _PLAUSIBLE.items():
        if isinstance(value := getattr(flags, name), float) and abs(value) > plausible:
            flag = name.replace("_", "-")
            print(
                f"warning: --{flag} {value:g} means {value:.0%}; for {value:g}% give {value / 100:g}", file=sys.stderr
            )
    dividends = gm.Dividends(flags.cash, flags.proportional)
    model = gm.Model(flags.spot, flags.rate, flags.vol, flags.dividend_yield, dividends)
    return gm.Option(flags.kind, flags.strike, flags.maturity, flags.style), model
