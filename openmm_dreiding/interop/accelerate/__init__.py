"""Replacing stock forces in an existing System by this package's."""

from __future__ import annotations

from collections.abc import Callable

import openmm

from ...forces._base import Scalar
from ...forces._convert import LENGTH, number
from . import charmm, polarizable, valence
from .edit import Edit

Report = Callable[[str], object] | None


def accelerate(system: openmm.System, report: Report = print) -> openmm.System:
    """A new System with the same energy, in which slow stock forces are replaced by ours.

    AmoebaMultipoleForce, AmoebaVdwForce, HippoNonbondedForce, AMOEBA's valence terms and CHARMM's
    tabulated Lennard-Jones force (NBFIX) are replaced. Force groups are kept. What cannot be
    reproduced stays as it is.

    Parameters
    ----------
    system
        It is not changed.
    report
        Called with one line for each replacement, and for each force left alone with the reason.
    """
    edit = Edit(system)
    polarizable.replace(edit)
    valence.replace(edit)
    charmm.replace_tables(edit)
    if not edit.notes:
        edit.notes.append("replaced nothing: the System has no stock AMOEBA, HIPPO or NBFIX force")
    return edit.finish(report)


def applyForceSwitch(
    system: openmm.System,
    switchDistance: Scalar | None = None,
    cutoff: Scalar | None = None,
    report: Report = print,
) -> openmm.System:
    """A new System whose Lennard-Jones term ends with CHARMM's force switch.

    The System comes from `charmm36.xml`, CharmmPsfFile or ParmEd. Its own switch and dispersion
    correction are dropped, and its electrostatics keep their method and cutoff. A System whose
    Lennard-Jones term cannot be switched raises a ValueError.

    Parameters
    ----------
    system
        It is not changed.
    switchDistance
        By default the System's if it has one, or else 0.2 nm below the cutoff.
    cutoff
        By default the System's. CHARMM36 is meant for a switch from 1.0 to 1.2 nm.
    report
        As in `accelerate`.
    """
    edit = Edit(system)
    charmm.force_switch(
        edit,
        None if switchDistance is None else number(switchDistance, LENGTH, "switchDistance"),
        None if cutoff is None else number(cutoff, LENGTH, "cutoff"),
    )
    return edit.finish(report)
