"""Grids that OpenMM's own forces never hand to a device's Fourier transform."""

import openmm
import pytest
from support import devices

from openmm_dreiding.cli import samples


def _amoeba(liquid, *shape):
    force = samples.amoeba_force(liquid)
    for term in (force.Multipole, force.Polarization):
        force.setPMEParameters(term, 3.5, *shape)
    return force


def test_sizes_with_a_large_prime_factor_are_kept(device, liquid):
    system = liquid.system(_amoeba(liquid, 23, 17, 19))
    devices.Twins(device, system, liquid.positions).assert_agree()


@pytest.mark.parametrize("order", [4, 7, 12])
def test_multipoles_take_any_spline_order(device, liquid, order):
    force = _amoeba(liquid, 23, 17, 19)
    for term in (force.Multipole, force.Polarization):
        force.setPMEOrder(term, order)
    devices.Twins(device, liquid.system(force), liquid.positions).assert_agree()


def test_a_grid_of_2_gib_is_refused(device, liquid):
    real = samples.pair_force(liquid)
    real.setPMEParameters(3.5, 1024, 512, 512)
    for force in (real, _amoeba(liquid, 512, 512, 512)):
        with pytest.raises(openmm.OpenMMException, match="too large for a device"):
            device.context(liquid.system(force))
