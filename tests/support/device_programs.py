"""Our device programs as one of OpenMM's platforms assembles them, for the compilers' checks."""

import ctypes
import json
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from support import cuda_host

PRECISIONS = ("single", "mixed", "double")
FIRST_LINE = "// openmm-dreiding: "


@dataclass(frozen=True)
class Program:
    label: str
    precision: str
    hot_kernels: list[str]
    source: str


@dataclass(frozen=True)
class Usage:
    """What one compiled kernel needs. The stack and the spills are in bytes."""

    program: Program
    architecture: str
    kernel: str
    registers: int
    stack: int
    spills: int

    @property
    def is_hot(self):
        return self.kernel in self.program.hot_kernels


def assert_no_hot_spills(usages):
    """In single precision."""
    hot = [u for u in usages if u.program.precision == "single" and u.is_hot]
    assert hot
    spilling = [(u.program.label, u.kernel, u.architecture) for u in hot if u.spills]
    assert spilling == [], spilling


def _run_on_stand_in(name, listing):
    """In the child: step every force in each precision, and list all our programs."""
    import openmm

    from openmm_dreiding.cli import samples
    from openmm_dreiding.platforms import table as platform_table

    if name in platform_table.unavailable:
        sys.exit(platform_table.unavailable[name])
    liquid = samples.Liquid((3, 3, 3))
    for precision in PRECISIONS:
        for make_force in samples.FORCES.values():
            force = make_force(liquid)
            integrator = openmm.VerletIntegrator(0.001)
            platform = openmm.Platform.getPlatformByName(name)
            system = liquid.system(force)
            context = openmm.Context(system, integrator, platform, {"Precision": precision})
            context.setPositions(liquid.positions)
            integrator.step(1)
            force.updateParametersInContext(context)
            context.getState(energy=True, forces=True)

    programs = []
    visitor = ctypes.CFUNCTYPE(None, *[ctypes.c_char_p] * 3)
    library = ctypes.CDLL(str(platform_table.library_path(name)))
    library.dreidingVisitDevicePrograms(
        visitor(lambda *t: programs.append([*map(bytes.decode, t)]))
    )
    sent = {call.name for call in cuda_host.take_log() if call.kind == "module"}
    listing.write_text(json.dumps([programs, sorted(sent)]))


def assemble(name, environment, folder):
    """Every variant of every program, in each precision, as the platform hands it to its compiler.

    `environment` puts a child process on a stand-in for the platform's driver.
    """
    listing = folder / "programs.json"
    command = [sys.executable, "-m", "support.device_programs", name, listing]
    subprocess.run(command, env=environment, cwd=Path(__file__).parents[1], check=True)

    listed, sent = json.loads(listing.read_text())
    preambles = {precision: set() for precision in PRECISIONS}
    for path in sent:
        preamble, marker, rest = Path(path).read_text().partition(FIRST_LINE)
        if marker:
            assert marker + rest in {source + "\n" for *_, source in listed}, rest.split("\n")[0]
            defined = re.search(r"^#define USE_(MIXED|DOUBLE)_PRECISION", preamble, re.MULTILINE)
            preambles[defined[1].lower() if defined else "single"].add(preamble)
    # One preamble served every program that was sent, so it is that of the other variants too.
    assert all(len(texts) == 1 for texts in preambles.values())
    return [
        Program(label, precision, hot.split(), preamble + source + "\n")
        for precision, (preamble,) in preambles.items()
        for label, hot, source in listed
    ]


def report(usages):
    """A line for each kernel, with registers/stack/spills for each precision and architecture."""
    targets = dict.fromkeys(usage.architecture for usage in usages)
    columns = [(precision, target) for precision in PRECISIONS for target in targets]
    rows = {"registers/stack bytes/spilled bytes": {c: " ".join(c) for c in columns}}
    for usage in usages:
        hot = " (hot)" * usage.is_hot
        cells = rows.setdefault(f"{usage.program.label}: {usage.kernel}{hot}", {})
        cells[usage.program.precision, usage.architecture] = (
            f"{usage.registers}/{usage.stack}/{usage.spills}"
        )
    width = max(map(len, rows))
    return "\n".join(
        name.ljust(width) + "".join(cells.get(column, "-").rjust(16) for column in columns)
        for name, cells in rows.items()
    )


if __name__ == "__main__":
    _run_on_stand_in(sys.argv[1], Path(sys.argv[2]))
