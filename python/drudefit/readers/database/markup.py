"""Plain text from the HTML in which refractiveindex.info writes its references."""

from __future__ import annotations

import html
import re

_LINK = re.compile(r"""<a\s[^<>]{0,200}?href=["']?([^"'\s<>]{1,500})""", re.IGNORECASE)
_TAG = re.compile(r"(</?[A-Za-z][^<>]{0,1000}>)")


def plain_text(markup: str | None) -> str:
    """One printable line without tags. A DOI link follows the text that carried it."""
    parts, doi = [], ""
    for position, part in enumerate(_TAG.split(markup or "")):
        if position % 2 == 0:
            parts.append(part)
        elif link := _LINK.match(part):
            doi = link[1] if "doi.org/" in link[1] else ""
        elif part.lower() == "</a>" and doi:
            parts.append("" if doi in parts[-1] else f" {doi}")
            doi = ""
        elif part.lower().startswith(("<br", "<p")):
            parts.append(" ")
    return "".join(filter(str.isprintable, " ".join(html.unescape("".join(parts)).split())))
