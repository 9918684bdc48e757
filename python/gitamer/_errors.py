"""Exceptions, and the status of a row."""

import enum


class InputError(ValueError):
    """Bad input. The message names the field, the row and the value."""


class LimitError(InputError):
    """Valid input past one of the limits in docs/accuracy.md."""


class Status(enum.IntEnum):
    """What became of one row. A batch holds these as an array of integers; the numbers are stable."""

    OK = 0
    TOLERANCE_NOT_MET = 1
    """The result is a best effort, or NaN."""
    INVALID_INPUT = 2
    BEYOND_LIMITS = 3
