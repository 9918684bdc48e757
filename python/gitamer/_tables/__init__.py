"""Chains and books as tables. Everything here needs the 'tables' extra."""

from gitamer._extras import require_extra

require_extra("pandas", "tables")
