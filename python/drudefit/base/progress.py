"""How long work tells its caller where it is."""

from __future__ import annotations

from collections.abc import Callable

Progress = Callable[[int, int], None]  # steps done, and the most there can be


def no_progress(done: int, total: int) -> None:
    """For callers that show none."""
