"""`drudefit scan`."""

from __future__ import annotations

from typing import Any

import click

from . import output
from .arguments import json_option, model_options, reading_options, split
from .protection import force_option, protect
from .sources import read_one


@click.command()
@click.argument("source")
@click.option("--drude", type=int, default=1, help="Number of Drude terms. Default: 1.")
@click.option(
    "--lorentz", type=int, multiple=True, help="Number of pairs; repeatable. Default: Ohm, 0 to 4."
)
@click.option(
    "--limits", type=click.Choice(["upper", "both"]), default="upper", help="Which limits to vary."
)
@click.option("--steps", type=int, default=70, help="Values of each limit. Default: 70.")
@click.option("--target", type=float, help="The S to cover. Default: √2, or 0.02 without errors.")
@model_options
@reading_options
@click.option("--plot", "figure", metavar="FILE", help="Save the figure.")
@force_option
@json_option
def scan(
    source: str,
    drude: int,
    lorentz: tuple[int, ...],
    limits: str,
    steps: int,
    target: float | None,
    figure: str | None,
    force: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Find the range of the data that each size of model covers."""
    from ..present import report
    from ..studies.scan import report_of, run

    protect([source, given["k_source"]], [figure], force)
    reading, options = split(given)
    data = read_one(source, reading)
    with output.progress("scanning") as progress:
        found = run(progress, data, drude, lorentz or None, limits, steps, options, output.announce)
    if figure:
        output.write_figure(found.plot(target), figure)
    if as_json:
        output.print_json(
            {
                "data": output.describe(data),
                "low_eV": found.low.tolist(),
                "high_eV": found.high.tolist(),
                "S": {label: misfit.tolist() for label, misfit in found.S.items()},
                "widest_eV": found.widest(target),
            }
        )
    else:
        top = report.of_reading(data, output.as_flags)
        heading, *rest = report_of(found, target)
        click.echo(report.as_text([heading, *top, *rest, *output.remarks(data)]))
