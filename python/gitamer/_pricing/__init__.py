"""Prices, solutions and densities: thin calls into C++."""
