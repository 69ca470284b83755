"""Dynamics, minimization, checkpoints and writers. It knows no input language."""
