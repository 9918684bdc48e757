"""What a file cannot always say about itself."""

import dataclasses
from collections.abc import Mapping
from typing import Literal

from gitamer._errors import InputError


@dataclasses.dataclass(frozen=True, kw_only=True)
class FileFormat:
    """Settles what a table leaves open. What a file proves about itself comes first.

    columns: the name of a chain's or a book's column, by field, where it is not a usual one.
    units: the unit of a column, by field, such as {"vol": "%", "maturity": "days"}. It overrides the header's.
    sheet: the sheet of a workbook, or the file in a zip archive, where there are several.
    """

    columns: Mapping[str, str] = dataclasses.field(default_factory=dict)
    date_order: Literal["mdy", "dmy"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    units: Mapping[str, str] | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for field, choices in (("date_order", ("mdy", "dmy")), ("decimal", (".", ","))):
            if getattr(self, field) not in (*choices, None):
                raise InputError(f"{field} must be {choices[0]!r} or {choices[1]!r}, got {getattr(self, field)!r}")
