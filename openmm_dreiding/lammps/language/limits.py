"""Sizes past which a deck is refused. Each lies well above any real use."""

INCLUDE_DEPTH = 16
LINE_LENGTH = 1_000_000  # characters in a command, after substitution
REPEATED_COMMANDS = 250_000  # commands that loops may repeat between one run and the next
EXPRESSION_DEPTH = 64  # nested parentheses, function calls and variable references
EXPRESSION_STEPS = 200_000  # words in one formula and in all the variables that it refers to
ATOMS = 20_000_000  # in a data file's header, or after `replicate`
TERMS = 100_000_000  # bonds, angles, dihedrals or impropers, each
ATOM_TYPES = 5_000
BONDED_TYPES = 1_000_000
LISTED_PAIRS = 50_000_000  # special or excluded pairs of atoms
