import io

import pytest
from support import devices, platforms

from openmm_dreiding.cli import samples, selftest


@pytest.mark.parametrize("name", ["CPU", "OpenCL", "CUDA", "HIP"])
def test_every_force_agrees_with_reference_in_every_precision(name):
    platforms.require(name)
    results = list(selftest.results([name], devices.LATTICE))
    text = io.StringIO()
    assert selftest.report(results, text), text.getvalue()
    tested = {(r.force, r.precision) for r in results if r.platform == name and r.milliseconds}
    precisions = selftest.usable_precisions(name)
    assert precisions and tested == {(f, p) for f in samples.FORCES for p in precisions}
    assert text.getvalue().count(" ok\n") == len(tested)


def test_a_wrong_platform_fails_the_report(monkeypatch):
    make_context = selftest._context

    def deeper_wells_off_reference(system, name, precision):
        if name != "Reference" and system.getNumForces():
            force = samples.hbond_force(liquid)
            force.setInteractionParameters(0, depth=30.1)
            system = liquid.system(force)
        return make_context(system, name, precision)

    liquid = samples.Liquid(devices.LATTICE)
    monkeypatch.setattr(samples, "FORCES", {"DreidingHbondForce": samples.hbond_force})
    monkeypatch.setattr(selftest, "_context", deeper_wells_off_reference)
    text = io.StringIO()
    assert not selftest.report(selftest.results(["CPU"], devices.LATTICE), text)
    assert "FAILED: differs from Reference" in text.getvalue()
