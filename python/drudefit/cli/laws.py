"""`drudefit laws`."""

from __future__ import annotations

import inspect

import click


@click.command()
@click.argument("name", required=False)
def laws(name: str | None) -> None:
    """List the laws that can stand for a SOURCE, or explain one.

    \b
    drudefit fit "djordjevic_sarkar(eps=4.4, tan_delta=0.02, at=1)" --between 0.1 20 GHz
    """
    from .. import laws as known
    from ..base.checks import check_choice

    names = [check_choice("law", name.replace("-", "_"), known.__all__)] if name else known.__all__
    for each in names:
        law = getattr(known, each)
        parameters = [
            f"{key}={'…' if parameter.default is parameter.empty else parameter.default}"
            for key, parameter in inspect.signature(law).parameters.items()
            if parameter.kind is parameter.KEYWORD_ONLY
        ]
        lines = (inspect.getdoc(law) or "").splitlines()
        click.echo(f"{each}({', '.join(parameters)})")
        for line in lines if name else lines[:1]:
            click.echo(f"    {line}".rstrip())
