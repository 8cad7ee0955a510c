"""From the bytes of a text to labelled columns of numbers."""
