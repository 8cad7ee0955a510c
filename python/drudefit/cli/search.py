"""`drudefit search`."""

from __future__ import annotations

import click

from ..errors import InputError
from . import output
from .arguments import json_option


@click.command()
@click.argument("words", nargs=-1, required=True)
@click.option("--limit", type=click.IntRange(min=1), default=30, help="Rows to show. Default: 30.")
@json_option
def search(words: tuple[str, ...], limit: int, as_json: bool) -> None:
    """Find keys in the refractiveindex.info database."""
    from ..present import report
    from ..readers.database.search import search_database

    entries = search_database(" ".join(words))
    if as_json:
        output.print_json([entry._asdict() for entry in entries])
        return
    if not entries:
        raise InputError(
            f"nothing matches {' '.join(words)!r}; try a formula such as Au, or fewer words"
        )
    table: report.Table = [("key", "range, µm", "data", "description")]
    for entry in entries[:limit]:
        has = ",".join("n" * entry.has_n + "k" * entry.has_k)
        table.append(
            (entry.key, f"{entry.low_um:.4g} to {entry.high_um:.4g}", has, entry.description[:60])
        )
    click.echo(report.as_text([table]))
    if len(entries) > limit:
        click.echo(f"and {len(entries) - limit} more; add words or raise --limit")
