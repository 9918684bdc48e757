"""Fast American equity option pricing with cash, proportional and continuous dividends."""

from gitamer import plot
from gitamer._bootstrap import bootstrap_vol
from gitamer._borrow import implied_borrow
from gitamer._contract import Model, Option
from gitamer._curve import Curve
from gitamer._dates import Valuation
from gitamer._density import Density, density
from gitamer._dividends import Dividends
from gitamer._errors import InputError, LimitError, Status
from gitamer._format import FileFormat
from gitamer._frames import analyze_chain, price_book
from gitamer._gauss import gauss_transform
from gitamer._implied import deamericanize, implied_strike, implied_vol
from gitamer._local_vol import LocalVol, local_vol
from gitamer._price import price
from gitamer._results import Deamericanized, ImpliedBorrow, ImpliedStrike, ImpliedVol, LocalVolValues, Result
from gitamer._settings import Settings, instruction_sets
from gitamer._solution import Solution, solve

__version__ = "0.1.0"

__all__ = [
    "Curve",
    "Deamericanized",
    "Density",
    "Dividends",
    "FileFormat",
    "ImpliedBorrow",
    "ImpliedStrike",
    "ImpliedVol",
    "InputError",
    "LimitError",
    "LocalVol",
    "LocalVolValues",
    "Model",
    "Option",
    "Result",
    "Settings",
    "Solution",
    "Status",
    "Valuation",
    "analyze_chain",
    "bootstrap_vol",
    "deamericanize",
    "density",
    "gauss_transform",
    "implied_borrow",
    "implied_strike",
    "implied_vol",
    "instruction_sets",
    "local_vol",
    "plot",
    "price",
    "price_book",
    "solve",
]

# Pickles and tracebacks name the public home of each object, so the private modules are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
del _name
