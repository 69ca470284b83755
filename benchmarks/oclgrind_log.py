"""Reads what `oclgrind --inst-counts` and opencl_calls.c print together."""

import re
from collections import Counter
from dataclasses import dataclass, field

# In mangled names, address space 1 is global memory and 2 is constant memory.
_ACCESSES = {
    "loads": r"load (global|constant) |call (_Z\d+vload.*AS[12]|llvm\.mem(cpy|move)\.\w+\.p[12])",
    "stores": r"store global |call (_Z\d+vstore.*AS1|llvm\.mem(cpy|move|set)\.p1)",
    "atomics": r"call _Z\d+atom(ic)?_.*AS1",
    "unsized loads": r"call (_Z\d+vload.*AS[12]|llvm\.mem(cpy|move)\.\w+\.p[12])",
}


@dataclass
class Call:
    kind: str
    """`launch`, `wait`, or a `transfer` that does not block."""
    name: str
    counts: Counter[str] = field(default_factory=Counter)
    """A launch's accesses to global memory. A vector or a struct is one access."""


def read_calls(log: str) -> list[Call]:
    calls = []
    for line in log.splitlines():
        if host := re.fullmatch(r"host (\w+) (\w+)", line):
            calls.append(Call(*host.groups()))
        elif executed := re.fullmatch(r" *(\d+) - (.*)", line):
            counts, times, instruction = calls[-1].counts, int(executed[1]), executed[2]
            counts["instructions"] += times
            for access, pattern in _ACCESSES.items():
                if re.match(pattern, instruction):
                    counts[access] += times
            if size := re.fullmatch(r"load (?:global|constant) \((\d+) bytes\)", instruction):
                counts["bytes loaded"] += int(size[1])
    for call in calls:
        if (call.kind == "launch") != (call.counts["instructions"] > 0):
            raise ValueError(f"Oclgrind's counts do not follow the launches, at {call}")
    return calls
