"""The installed package as a whole."""

import subprocess
import sys

import pytest

LEAK_CHECK = """
import ctypes, os, sys
import openmm
from openmm_dreiding.cli import samples

class Heap(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in "a b c d mapped f g used i j".split()]

libc = ctypes.CDLL(None)
libc.mallinfo2.restype = Heap
liquid = samples.Liquid((2, 2, 2))
system = liquid.system(samples.FORCES[sys.argv[1]](liquid))
cpu = openmm.Platform.getPlatformByName("CPU")

def churn(count):
    for _ in range(count):
        context = openmm.Context(system, openmm.VerletIntegrator(1e-4), cpu, {"Threads": "2"})
        context.setPositions(liquid.positions)
        context.getIntegrator().step(1)
    del context
    heap = libc.mallinfo2()
    return heap.used + heap.mapped, len(os.listdir("/proc/self/task"))

print(*churn(50), *churn(1000))
"""


def test_another_openmm_version_is_refused_at_import():
    code = "import openmm; openmm.version.short_version = '8.1.0'; import openmm_dreiding"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    message = result.stderr.splitlines()[-1]
    assert message.startswith("ImportError") and "8.1.0" in message and "8.6.1" in message


@pytest.mark.parametrize(
    "force",
    ["DreidingHbondForce", "LJCoulombForce", "CharmmDihedralForce", "AmoebaForce", "HippoForce"],
)
def test_dropped_contexts_give_back_their_memory_and_threads(force):
    output = subprocess.check_output([sys.executable, "-c", LEAK_CHECK, force], text=True)
    heap_before, threads_before, heap_after, threads_after = map(int, output.split())
    assert threads_after - threads_before < 10  # a joined thread stays listed for a moment
    assert heap_after - heap_before < 1000 * 64  # under 64 bytes for each Context
