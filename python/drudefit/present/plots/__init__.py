"""The paper's figures, with matplotlib."""

from .fits import plot_result
from .scans import plot_scan

__all__ = ["plot_result", "plot_scan"]
