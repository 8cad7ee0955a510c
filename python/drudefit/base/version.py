"""How drudefit signs what it writes. pyproject.toml and CITATION.cff state the version too."""

__version__ = "0.1.0"

FIGURE_MARK = "Figure drawn by drudefit"
