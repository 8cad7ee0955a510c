"""The refractiveindex.info database: its entries, their formulas, and the search for keys."""

from .entries import Entry

__all__ = ["Entry"]  # released pickles look for it here
