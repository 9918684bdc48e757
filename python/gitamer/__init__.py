"""Fast American equity option pricing with cash, proportional and continuous dividends."""

from gitamer._contract import Model, Option
from gitamer._curve import Curve
from gitamer._dividends import Dividends
from gitamer._errors import InputError, LimitError, Status
from gitamer._gauss import gauss_transform
from gitamer._price import price
from gitamer._results import Result
from gitamer._settings import Settings, instruction_sets

__version__ = "0.1.0"

__all__ = [
    "Curve",
    "Dividends",
    "InputError",
    "LimitError",
    "Model",
    "Option",
    "Result",
    "Settings",
    "Status",
    "gauss_transform",
    "instruction_sets",
    "price",
]

# Pickles and tracebacks name the public home of each object, so the private modules are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
del _name
