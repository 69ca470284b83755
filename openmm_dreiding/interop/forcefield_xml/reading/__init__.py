"""The generators behind our ForceField tags."""
