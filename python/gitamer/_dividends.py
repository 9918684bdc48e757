"""Schedules of discrete dividends."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from gitamer import _core
from gitamer._errors import InputError
from gitamer._frozen import Frozen
from gitamer._numbers import as_array

Payments: TypeAlias = Iterable[Iterable[float]] | Mapping[float, float] | None
Pairs: TypeAlias = tuple[tuple[float, float], ...]


class Dividends(Frozen):
    """Cash amounts and proportions of the spot, each as (ex-date in years, size) pairs in any order.

    A dividend counts if 0 < time <= maturity. On one date, cash amounts add and the proportion applies first.
    """

    __slots__ = ("_native", "cash", "proportional")
    _fields = ("cash", "proportional")
    cash: Pairs
    proportional: Pairs
    _native: _core.Dividends

    def __init__(self, cash: Payments = (), proportional: Payments = ()) -> None:
        cash, proportional = _pairs("cash dividends", cash), _pairs("proportional dividends", proportional)
        native = _core.Dividends(cash, proportional)
        self._set(cash=tuple(sorted(cash)), proportional=tuple(sorted(proportional)), _native=native)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Dividends) and (self.cash, self.proportional) == (other.cash, other.proportional)

    def __hash__(self) -> int:
        return hash((self.cash, self.proportional))


def _pairs(field: str, payments: Payments) -> Pairs:
    if payments is None:
        return ()
    listed: object = payments
    if isinstance(payments, Mapping):
        listed = list(payments.items())
    elif isinstance(payments, Iterable) and not hasattr(payments, "__array__"):
        listed = list(payments)
    table = as_array(field, listed)
    if table.size and (table.ndim != 2 or table.shape[1] != 2):
        raise InputError(f"{field} must be a list of (time, size) pairs, got {listed!r}")
    return tuple((time, size) for time, size in table.reshape(-1, 2).tolist())
