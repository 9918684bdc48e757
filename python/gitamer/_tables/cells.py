"""Numbers, dates and labels as people spell them. Each parser raises ValueError for a cell that it cannot read."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import pandas as pd
from dateutil import parser, tz

from gitamer._errors import InputError

_BLANKS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "nat", "null", "none"}
_KINDS = {"c": "call", "call": "call", "calls": "call", "p": "put", "put": "put", "puts": "put"}
_STYLES = {"a": "american", "american": "american", "e": "european", "european": "european"}
_OCC = re.compile(r"(?:O:|\.)?([A-Z][A-Z0-9./]{0,5}?)\s*(\d{6})([CP])(\d{8})")
_NUMERIC_DATE = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)\b")
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_EXCEL_EPOCH, _EXCEL_DAYS = dt.datetime(1899, 12, 30), range(20_000, 80_000)  # 1954 to 2119
_TENOR_YEARS = {"d": 1 / 365, "w": 7 / 365, "m": 1 / 12, "y": 1.0}
_US_ZONES = {"E": "America/New_York", "C": "America/Chicago", "M": "America/Denver", "P": "America/Los_Angeles"}


class AmbiguousCellError(InputError):
    """The file does not say which of two readings is meant."""


def text_of(cell: Any) -> str:
    """Empty for a blank."""
    if pd.isna(cell):
        return ""
    text = unicodedata.normalize("NFKC", str(cell)).replace("\u2212", "-").strip().removeprefix("'")
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text
    return "" if text.lower() in _BLANKS else text


def _digits(text: str) -> str:
    return re.sub(r"^\((.*)\)$", r"-\1", re.sub(r"(?i)[\s$€£%'\u2019]|usd", "", text))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The one mark that the cells prove, if they do."""
    marks = set()
    for digits in map(_digits, texts):
        if (
            last := re.fullmatch(r"[+-]?[\d.,]*([.,])\d+(?:[eE][+-]?\d+)?", digits)
        ) and not _MAY_BE_THOUSANDS.fullmatch(digits):
            marks |= {last[1]} if digits.count(last[1]) == 1 else set()
    return marks.pop() if len(marks) == 1 else None


def number(text: str, decimal: str | None) -> float:
    digits = _digits(text)
    if decimal is None and _MAY_BE_THOUSANDS.fullmatch(digits):
        raise AmbiguousCellError(
            f"{text!r} may hold a decimal mark or a thousands separator; give --decimal . or --decimal ,"
        )
    mark = decimal or decimal_mark([text]) or "."
    group = "," if mark == "." else "."
    if "_" in digits or (
        group in digits and not re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{mark}\d*)?", digits)
    ):
        raise ValueError(text)
    return float(digits.replace(group, "").replace(mark, ".")) / (100 if "%" in text else 1)


def years(text: str, decimal: str | None) -> float:
    """A number of years, or a tenor such as 3M."""
    if tenor := re.fullmatch(r"([\d.,]+)\s*([dwmy])[a-z]*", text.lower()):
        return number(tenor[1], decimal) * _TENOR_YEARS[tenor[2]]
    return number(text, decimal)


def date_order(texts: Iterable[str]) -> str | None:
    """ "mdy" or "dmy", if a day above 12 proves just one of them."""
    found = [match for text in texts if (match := _NUMERIC_DATE.match(text))]
    orders = {order for match in found for order, day in (("dmy", match[1]), ("mdy", match[3])) if int(day) > 12}
    return orders.pop() if len(orders) == 1 else None


def date(text: str, order: str | None) -> dt.datetime:
    if re.fullmatch(r"\d{5}(\.\d+)?", text) and math.floor(float(text)) in _EXCEL_DAYS:
        return _EXCEL_EPOCH + dt.timedelta(seconds=round(float(text) * 86400))
    if numeric := _NUMERIC_DATE.match(text):
        first, mark, second, year = numeric.groups()
        if order is None and mark != "." and int(first) != int(second):
            raise AmbiguousCellError(
                f"{text!r} may put the month or the day first; give --date-order mdy or --date-order dmy"
            )
        month, day = (first, second) if order == "mdy" else (second, first)
        text = f"{year if len(year) == 4 else '20' + year}-{month:0>2}-{day:0>2}{text[numeric.end() :]}"
    zones = {f"{letter}{season}T": tz.gettz(name) for letter, name in _US_ZONES.items() for season in ("S", "D", "")}
    # A part that the text lacks is taken from the default, so two defaults expose it.
    try:
        one, other = (
            parser.parse(text, default=dt.datetime(*day), tzinfos=zones) for day in ((2000, 1, 1), (2004, 3, 2))
        )
    except OverflowError:
        raise ValueError(text) from None
    if one != other or re.fullmatch(r"\d{1,7}([.,]\d*)?", text):
        raise ValueError(text)
    return one


def label(text: str, field: str) -> str:
    if found := (_KINDS if field == "kind" else _STYLES).get(text.lower()):
        return found
    raise ValueError(text)


def occ(text: str) -> tuple[str, dt.datetime, str, float] | None:
    """The root, expiry, kind and strike in an option symbol."""
    if not (parts := _OCC.fullmatch(text.upper())):
        return None
    try:
        return parts[1], dt.datetime.strptime(f"20{parts[2]}", "%Y%m%d"), _KINDS[parts[3].lower()], int(parts[4]) / 1000
    except ValueError:
        return None
