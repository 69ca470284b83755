"""OpenMM's platforms: which have our kernels, and which to use."""
