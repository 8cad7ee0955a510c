"""Finding keys of the database by words."""

from __future__ import annotations

import difflib
import re

from ...errors import InputError
from .common_names import COMMON_NAMES
from .entries import Entry, all_entries


def search_database(query: str = "") -> list[Entry]:
    """The entries that match every word of `query`, in any letter case, best matches first.

    A word is sought in the key, the description and the material's English names, so "gold",
    "Au johnson" and "ITO" all work. The empty query lists everything.
    """
    if not isinstance(query, str):
        raise InputError(f"the query must be text such as 'gold', not {type(query).__name__}")
    words = query.split()
    ranked = [(_rank(entry, words), entry) for entry in all_entries()]
    return [entry for _, entry in sorted(pair for pair in ranked if pair[0])]


def near_keys(text: str) -> list[str]:
    """A few keys that `text` may have meant."""
    by_folded = {entry.key.casefold(): entry.key for entry in all_entries()}
    text = text[:200].replace("\\", "/").casefold()
    if text in by_folded:
        return [by_folded[text]]
    words = text.replace("/", " ").strip()
    found = [entry.key for entry in search_database(words)] if words else []
    return found[:4] or [
        by_folded[key] for key in difflib.get_close_matches(text, by_folded, 4, 0.7)
    ]


def _rank(entry: Entry, words: list[str]) -> tuple[int, ...]:
    """A key that sorts better matches first; empty unless every word matches."""
    if not words:
        return (0,)
    shelf, book, page = entry.key.split("/", 2)
    names = (book.casefold(), *COMMON_NAMES.get(book, ()))
    text = " ".join((entry.key, entry.description, *names)).casefold()
    folded = [word.casefold() for word in words]
    if not all(word in text for word in folded):
        return ()
    tiers = (names, (page.casefold(),), re.split(r"[\W_]+", text))
    distance = sum(
        next((place for place, tier in enumerate(tiers) if word in tier), len(tiers))
        for word in folded
    )
    # Letter case settles a tie between two formulas, such as Co and CO.
    return (" ".join(folded) not in names, distance, book not in words, shelf != "main")
