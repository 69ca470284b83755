"""The names of LJCoulombForce's options, in the order of their values."""

LJ_MODIFIERS = ("Truncated", "Shifted", "PotentialSwitch", "ForceSwitch", "QuinticSwitch")
COULOMB_METHODS = (
    "NoCoulomb",
    "CoulombCutoff",
    "CoulombSwitch",
    "ImplicitSwitch",
    "ForceShift",
    "Ewald",
)
