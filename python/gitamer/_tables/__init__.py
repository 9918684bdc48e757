"""Chains and books as tables. Everything here needs the 'tables' extra. pipeline.py lists the steps."""

from gitamer._extras import require_extra

for _module in ("pandas", "pyarrow", "dateutil"):
    require_extra(_module, "tables")
