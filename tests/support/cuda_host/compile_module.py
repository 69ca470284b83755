"""Makes a host library of one CUDA module: `python compile_module.py SOURCE LIBRARY`.

The driver runs this for each source that it has not seen, so it imports little.
"""

import fcntl
import hashlib
import os
import re
import subprocess
import sys

import stock_kernels

PRELUDE = os.path.join(os.path.dirname(os.path.abspath(__file__)), "device", "prelude.h")
ON_X86 = os.uname().machine == "x86_64"
FLAGS = [
    *("-std=c++17", "-O1", "-fPIC", "-fwhole-program", "-fno-weak", "-fno-plt", "-w"),
    *("-fno-exceptions", "-fno-asynchronous-unwind-tables", "-fno-math-errno"),
    # A device wraps integers around, and OpenMM reads memory as more than one type.
    *("-fwrapv", "-fno-strict-aliasing", "-fsigned-char"),
    *(("-march=x86-64-v2", "-ffixed-xmm14", "-ffixed-xmm15") if ON_X86 else ()),
]


def run_compiler(*arguments: str, text: str | None = None) -> str:
    done = subprocess.run(["g++", *arguments], input=text, stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        sys.exit(done.returncode)
    return done.stdout


def as_host_source(path: str) -> str:
    """The module as C++. Macros that it does not use are gone, so more modules come out equal."""
    macros = ("-undef", "-D__CUDA_ARCH__=750", "-D__launch_bounds__(...)=")
    source = run_compiler("-E", "-P", "-w", "-nostdinc", *macros, "-xc++", path)
    kernels = re.findall(r"__global__\s+void\s+(\w+)", source)
    source = stock_kernels.adapt(source, kernels)
    source = re.sub(
        r"extern\s+__shared__\s+([\w ]+?)\s+(\w+)\[\];",
        r"\1* const \2 = (\1*) executor::dynamicShared();",
        source,
    )
    return source + "".join(f"EXPORT_KERNEL({name})\n" for name in dict.fromkeys(kernels))


def with_saturation(assembly: str) -> str:
    """Makes x86's conversions from real to signed integer act like PTX's, implicit ones too.

    x86 gives the lowest integer for NaN and for all that is out of range. PTX gives the highest for
    what is too high, which is the lowest less 1, and it gives 0 for a NaN from float to int.
    The new instructions use only the two reserved registers, and leave the flags alone.
    """

    def saturating(found: re.Match[str]) -> str:
        precision, width, source, target = found.groups()
        move, bits = ("movq", 63) if width == "q" else ("movd", 31)
        lines = [f"{'cvtss2sd' if precision == 's' else 'movsd'} {source}, %xmm14"]
        if (precision, width) == ("s", "l"):
            lines += ["movapd %xmm14, %xmm15", "cmpordsd %xmm15, %xmm15", "andpd %xmm15, %xmm14"]
        lines += [
            f"movsd .Ltwo_to_{bits}(%rip), %xmm15",
            "cmplesd %xmm14, %xmm15",
            f"cvttsd2si %xmm14, {target}",
            f"{move} {target}, %xmm14",
            "paddq %xmm15, %xmm14",
            f"{move} %xmm14, {target}",
        ]
        return "\n".join(lines)

    limits = "".join(f".Ltwo_to_{bits}: .double {2**bits}\n" for bits in (31, 63))
    conversion = r"cvtts([sd])2si([lq])\s+(.+), (%\w+)"
    return re.sub(conversion, saturating, assembly) + f".section .rodata\n{limits}"


def main(source_path: str, library_path: str) -> None:
    os.environ.pop("LD_PRELOAD", None)
    source = as_host_source(source_path)
    digest = hashlib.sha256(source.encode()).hexdigest()[:24]
    stem = os.path.join(os.path.dirname(library_path), digest)
    # The lines that the executor names in an error are those of this file.
    with open(f"{stem}.cpp", "a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        if not os.path.exists(f"{stem}.so"):
            file.truncate(0)
            file.write(source)
            file.flush()
            assembly = run_compiler(*FLAGS, "-include", PRELUDE, "-S", "-o-", file.name)
            text = with_saturation(assembly) if ON_X86 else assembly
            link = ("-shared", "-nostdlib", "-xassembler", "-", "-lm")
            run_compiler(*link, "-o", f"{stem}.draft", text=text)
            os.replace(f"{stem}.draft", f"{stem}.so")
        if not os.path.exists(library_path):
            os.symlink(os.path.basename(f"{stem}.so"), library_path)


if __name__ == "__main__":
    main(*sys.argv[1:])
