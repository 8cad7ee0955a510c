"""`Objective`: the function that the search minimises, for users with an optimiser of their own."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ..base.arrays import Real, as_vector
from ..errors import InputError
from ..model import Model
from ..options import Options, Penalty
from ..spectrum import Spectrum, check_spectrum
from .constraints import constraints_of, counts_of
from .coordinates import Poles
from .kernel import Kernel, compiled_kernel
from .native import compiled


class BaseObjective:
    """What the compiled objective and its NumPy twin share: arguments and coordinates."""

    def __init__(
        self,
        data: Spectrum,
        drude: int = 0,
        lorentz: int = 0,
        *,
        debye: int = 0,
        ohm: bool = False,
        eps_inf: float | None = None,
        eps_inf_min: float | None = None,
        passive: bool = False,
        lineshape: str = "general",
        max_pole: float | None = None,
        penalty: Penalty | None = None,
    ) -> None:
        """The options mean what they do in `fit`, but `passive` is off unless asked for."""
        options = Options(
            drude=drude,
            lorentz=lorentz,
            debye=debye,
            ohm=ohm,
            eps_inf=eps_inf,
            eps_inf_min=eps_inf_min,
            passive=passive,
            lineshape=lineshape,
            max_pole=max_pole,
            penalty=penalty,
        )
        self._counts = counts_of(options)
        self._constraints = constraints_of(options, float(check_spectrum(data).energy[-1]))
        self._kernel = self._make_kernel(data)

    def _make_kernel(self, data: Spectrum) -> Kernel:
        raise NotImplementedError

    def pack(self, gamma: ArrayLike = (), poles: ArrayLike = (), debye: ArrayLike = ()) -> Real:
        """x for these Drude dampings, Lorentz poles and Debye rates, in eV."""
        given = Poles.from_complex(
            as_vector("gamma", gamma).tolist(),
            as_vector("poles", poles, complex).tolist(),
            as_vector("debye", debye).tolist(),
        )
        if given.counts[:3] != self._counts[:3]:
            raise InputError(
                "this objective takes {} gamma, {} poles and {} debye, not {}, {} and {}".format(
                    *self._counts[:3], *given.counts[:3]
                )
            )
        return given.encode(self._constraints.damping)

    @property
    def bounds(self) -> tuple[Real, Real]:
        """The lower and upper limits of x, to give to an optimiser."""
        return self._kernel.bounds()

    def model(self, x: ArrayLike) -> Model:
        """The best model with the poles x."""
        parameters, *_ = self._kernel.solve(as_vector("x", x), 0)
        return Model(**parameters)


class Objective(BaseObjective, compiled.Function):
    """The compiled objective.

    `objective(x, grad)` has NLopt's signature: it returns log(Ẽζ), and fills `grad` unless that is
    empty or None.
    """

    def _make_kernel(self, data: Spectrum) -> Kernel:
        kernel = compiled_kernel([data], self._counts, self._constraints)
        compiled.Function.__init__(self, kernel)
        return kernel
