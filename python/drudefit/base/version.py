"""The release. pyproject.toml and CITATION.cff state it too."""

__version__ = "0.1.0"
