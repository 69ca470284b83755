"""Edits to OpenMM's own kernels, where they rely on more than CUDA's language promises.

The lanes of a real warp mostly move in step, but here each runs until it must wait. So each place
that counts on lockstep gets the barrier that it implies. Our kernels get no such help.
The patterns match preprocessed source, and add no lines.
"""

import re

INLINE_PTX = [
    (r'asm volatile\("mov\.b64 [^"]*" : "=r"\((\w+)\), "=r"\((\w+)\) : "[dl]"\((\w+)\)\);',
     r"ptx::split(\1, \2, \3);"),
    (r'asm\("\{cvt\.rp\.f16\.f32 .*', "h.x = ptx::toHalfRoundedUp(f);"),
    (r'asm\("\{cvt\.f32\.f16 .*', "f = ptx::fromHalf(h.x);"),
]  # fmt: skip

AFTER = r"\g<0> __syncwarp();"
AROUND = r"__syncwarp(); \g<0> __syncwarp();"

# By the name of a kernel, the edits to the module that holds it.
LOCKSTEP = {
    "findBlocksWithInteractions": [
        # Only the warp's own exclusions are at stake, and the warps make unequal numbers of turns.
        (r"if \(\d+ > 32\)(\s+)__syncthreads\(\);", r"\1__syncwarp();"),
        (r"int neighborsInBuffer = 0;", AFTER),
        (r"neighborsInBuffer \+= __popc\(includeAtomFlags\);", AFTER),
        (r"numCompacted \+= __popc\(includeFlags\);", AFTER),
        (r"unsigned int newTileStartIndex = tileStartIndex;", AROUND),
    ],
    "computeNonbonded": [
        (r"while \((skipTiles\[tbx\+.*)\) \{", r"while (__syncwarp(), \1) { __syncwarp();"),
        (r"atomIndices\[threadIdx\.x\] = j;", AROUND),
    ],
    "computeElectrostatics": [
        # AMOEBA without PME has block barriers in a loop over each warp's own tiles.
        (r"__syncthreads", "__syncwarp"),
        (r"data\.force \*= -", r"__syncwarp(); \g<0>"),
    ],
    # The second warp would go on to the next group while the first still sums this one.
    "computeGroupCenters": [(r"centerPositions\[group\] = .*", r"\g<0> __syncthreads();")],
}


def adapt(source: str, kernels: list[str]) -> str:
    for pattern, replacement in INLINE_PTX + [e for k in kernels for e in LOCKSTEP.get(k, ())]:
        source = re.sub(pattern, replacement, source)
    return source
