"""Text from a user's file, made harmless."""

from __future__ import annotations


def inert(text: str) -> str:
    """Without line breaks or terminal escapes, which a name from a user's file may hold."""
    return "".join(character if character.isprintable() else " " for character in text)
