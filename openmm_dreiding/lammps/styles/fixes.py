"""Fixes that add no energy. The reader only records them; any fix in no table is refused."""

DYNAMICS_FIXES = {
    "box/relax",
    "langevin",
    "momentum",
    "nph",
    "npt",
    "nve",
    "nvt",
    "press/berendsen",
    "rattle",
    "setforce",
    "shake",
    "temp/berendsen",
    "temp/csld",
    "temp/csvr",
    "temp/rescale",
}

# These write output or divide work among processors, and move no atom.
OUTPUT_FIXES = {
    "ave/atom",
    "ave/chunk",
    "ave/correlate",
    "ave/correlate/long",
    "ave/grid",
    "ave/histo",
    "ave/histo/weight",
    "ave/time",
    "balance",
    "pair",
    "print",
    "store/force",
    "store/state",
    "tune/kspace",
    "vector",
}
