"""Chains and books as tables. pipeline.py lists the steps. All but frames.py need the 'tables' extra."""
