import pytest
from support import devices

from openmm_dreiding.cli import samples


@pytest.fixture(params=devices.device_cases())
def device(request):
    return devices.require_device(*request.param)


@pytest.fixture
def liquid():
    return samples.Liquid(devices.LATTICE)
