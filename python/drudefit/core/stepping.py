"""A model's coefficients in the time domain, from the C++ core."""

from __future__ import annotations

import warnings

from ..base.arrays import Complex
from ..base.checks import check_number
from ..base.immutable import Immutable, initialise
from ..errors import DrudefitWarning, InputError
from ..model import Model, hazards_of
from .native import compiled


class Stepping(Immutable):
    """The coefficients of one medium at one time step; all are dimensionless.

    If D/ε₀ grows by `change` in a step, which in a Yee scheme is Δt·(curl H − J)/ε₀, then

        new = field + (change − conductance·field − Σ Re state) / permittivity
        state += drive·(field + new) − decay·state

    `decay`, `drive` and each cell's `state` have one element for each of the model's dampings,
    where all is real, then one for each pair. The state is zero in a medium at rest.
    """

    permittivity: float
    conductance: float
    decay: Complex
    drive: Complex

    def __init__(self, model: Model, time_step: float) -> None:
        time_step = check_number("time_step, in seconds,", time_step, positive=True)
        try:
            permittivity, conductance, decay, drive = compiled.stepping(vars(model), time_step)
            hazards = hazards_of(model)
        except ValueError as error:
            raise InputError(str(error)) from None
        for hazard in hazards:
            warnings.warn(hazard, DrudefitWarning, stacklevel=3)
        initialise(
            self, permittivity=permittivity, conductance=conductance, decay=decay, drive=drive
        )

    def __repr__(self) -> str:
        return (
            f"Stepping(permittivity={self.permittivity!r}, conductance={self.conductance!r}, "
            f"decay={self.decay.tolist()!r}, drive={self.drive.tolist()!r})"
        )
