"""Carries out a deck's stages, writes its output, and keeps checkpoints."""
