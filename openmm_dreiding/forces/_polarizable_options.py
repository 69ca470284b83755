"""The settings that AmoebaForce and HippoForce have in common."""

from collections.abc import Sequence
from operator import index as integer
from typing import Any

import openmm
from openmm import unit

from ..core import native
from ._base import PluginForce, Scalar
from ._convert import COULOMB_CONSTANT, LENGTH, number
from ._records import INVERSE_LENGTH

_Options = native.PolarizableOptions
_Term = native.PolarizableTerm


def _pme_parameters(term: Any) -> tuple[unit.Quantity, int, int, int]:
    nx, ny, nz = term.gridSize
    return unit.Quantity(term.ewaldAlpha, INVERSE_LENGTH), nx, ny, nz


class PolarizableOptions(PluginForce):
    """`term` is always one of the class's constants, such as `Multipole`."""

    NoCutoff: int = _Options.NoCutoff
    CutoffNonPeriodic: int = _Options.CutoffNonPeriodic
    CutoffPeriodic: int = _Options.CutoffPeriodic
    PME: int = _Options.PME

    Mutual: int = _Options.Mutual
    Direct: int = _Options.Direct
    Extrapolated: int = _Options.Extrapolated

    Multipole: int = _Term.Multipole
    Polarization: int = _Term.Polarization

    _getOptions: Any
    _setOptions: Any
    _getTermOptions: Any
    _setTermOptions: Any
    _getTermOptionsInContext: Any

    def _change(self, **values: Any) -> None:
        options = self._getOptions()
        for name, value in values.items():
            setattr(options, name, value)
        self._setOptions(options)

    def _change_term(self, term: int, **values: Any) -> None:
        options = self._getTermOptions(term)
        for name, value in values.items():
            setattr(options, name, value)
        self._setTermOptions(term, options)

    def getNonbondedMethod(self) -> int:
        return self._getOptions().nonbondedMethod

    def setNonbondedMethod(self, method: int) -> None:
        """`NoCutoff` (the default), `CutoffNonPeriodic`, `CutoffPeriodic` or `PME`."""
        self._change(nonbondedMethod=integer(method))

    def getTermEnabled(self, term: int) -> bool:
        return self._getTermOptions(term).enabled

    def setTermEnabled(self, term: int, enabled: bool) -> None:
        """Switch one term on or off. Polarization keeps its field when `Multipole` is off."""
        self._change_term(term, enabled=bool(enabled))

    def getCutoffDistance(self, term: int) -> unit.Quantity:
        return self._getTermOptions(term).cutoff * LENGTH

    def getTaperDistance(self, term: int) -> unit.Quantity:
        return self._getTermOptions(term).taperDistance * LENGTH

    def setCutoffDistance(
        self, term: int, cutoff: Scalar, taperDistance: Scalar | None = None
    ) -> None:
        """Set where a term ends, and where it starts to fade if it should.

        `Multipole`, `Polarization` and Ewald sums are never tapered. An infinite cutoff is none.
        """
        end = min(number(cutoff, LENGTH, "cutoff"), 1e12)
        start = end if taperDistance is None else number(taperDistance, LENGTH, "taperDistance")
        self._change_term(term, cutoff=end, taperDistance=min(start, 1e12))

    def getEwaldErrorTolerance(self) -> float:
        return self._getOptions().ewaldErrorTolerance

    def setEwaldErrorTolerance(self, tolerance: float) -> None:
        """Set the tolerance that chooses the PME parameters that were left at zero."""
        self._change(ewaldErrorTolerance=float(tolerance))

    def getPMEParameters(self, term: int) -> tuple[unit.Quantity, int, int, int]:
        """The Ewald coefficient and the grid of a term."""
        return _pme_parameters(self._getTermOptions(term))

    def getPMEParametersInContext(
        self, context: openmm.Context, term: int
    ) -> tuple[unit.Quantity, int, int, int]:
        """Those in use. The coefficient is zero if the term is no Ewald sum."""
        return _pme_parameters(self._getTermOptionsInContext(context, term))

    def setPMEParameters(self, term: int, alpha: Scalar, nx: int, ny: int, nz: int) -> None:
        """Set them. A coefficient of zero, or a grid of zeros, follows the error tolerance."""
        self._change_term(
            term,
            ewaldAlpha=number(alpha, INVERSE_LENGTH, "alpha"),
            gridSize=[integer(n) for n in (nx, ny, nz)],
        )

    def getPMEOrder(self, term: int) -> int:
        return self._getTermOptions(term).splineOrder

    def setPMEOrder(self, term: int, order: int) -> None:
        """Set the order of the B-splines, from 4 to 12. The default is 5."""
        self._change_term(term, splineOrder=integer(order))

    def getPMEGridOrigin(self, term: int) -> tuple[float, float, float]:
        return self._getTermOptions(term).gridOrigin

    def setPMEGridOrigin(self, term: int, origin: Sequence[float]) -> None:
        """Put a grid point at these fractions of the box vectors, to share a peer's grid error."""
        x, y, z = map(float, origin)
        self._change_term(term, gridOrigin=(x, y, z))

    def getUseLeastSquaresModuli(self, term: int) -> bool:
        return self._getTermOptions(term).leastSquaresModuli

    def setUseLeastSquaresModuli(self, term: int, use: bool) -> None:
        """On by default, as in Tinker and LAMMPS. Stock OpenMM's dispersion PME has it off."""
        self._change_term(term, leastSquaresModuli=bool(use))

    def getCoulombConstant(self) -> unit.Quantity:
        return self._getOptions().coulombConstant * COULOMB_CONSTANT

    def setCoulombConstant(self, constant: Scalar) -> None:
        """Set 1/(4 pi eps0 dielectric). The default is OpenMM's value in vacuum."""
        self._change(coulombConstant=number(constant, COULOMB_CONSTANT, "constant"))

    def getUseNeutralizingBackground(self) -> bool:
        return self._getOptions().neutralizingBackground

    def setUseNeutralizingBackground(self, use: bool) -> None:
        """Count the uniform charge that neutralizes a PME box. On by default; LAMMPS omits it."""
        self._change(neutralizingBackground=bool(use))

    def getPolarizationType(self) -> int:
        return self._getOptions().polarizationType

    def setPolarizationType(self, type: int) -> None:
        """`Mutual` (the default), `Direct` or `Extrapolated`."""
        self._change(polarizationType=integer(type))

    def getMutualInducedTargetEpsilon(self) -> float:
        return self._getOptions().inducedTolerance

    def setMutualInducedTargetEpsilon(self, epsilon: float) -> None:
        """Set the solver's tolerance in debye: Tinker's `polar-eps`. The default is 1e-5."""
        self._change(inducedTolerance=float(epsilon))

    def getMutualInducedMaxIterations(self) -> int:
        return self._getOptions().maxIterations

    def setMutualInducedMaxIterations(self, iterations: int) -> None:
        """Set after how many iterations the solver raises an exception. The default is 100."""
        self._change(maxIterations=integer(iterations))

    def getExtrapolationCoefficients(self) -> tuple[float, ...]:
        return self._getOptions().extrapolationCoefficients

    def setExtrapolationCoefficients(self, coefficients: Sequence[float]) -> None:
        """Set the weights of the dipoles after 0, 1, ... iterations, as in stock OpenMM."""
        self._change(extrapolationCoefficients=[float(c) for c in coefficients])

    def getUseLongRangeCorrection(self) -> bool:
        return self._getOptions().longRangeCorrection

    def setUseLongRangeCorrection(self, use: bool) -> None:
        """In a box, add the mean van der Waals or dispersion energy beyond taper and cutoff."""
        self._change(longRangeCorrection=bool(use))

    def getLongRangeQuadrature(self) -> tuple[unit.Quantity, unit.Quantity]:
        options = self._getOptions()
        return options.correctionStep * LENGTH, options.correctionRange * LENGTH

    def setLongRangeQuadrature(self, step: Scalar, range: Scalar) -> None:
        """Set the correction's midpoint rule. OpenMM has 0.005 and 20 nm, Tinker 0.05 and 10."""
        self._change(
            correctionStep=number(step, LENGTH, "step"),
            correctionRange=number(range, LENGTH, "range"),
        )
