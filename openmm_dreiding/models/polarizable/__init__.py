"""AMOEBA and HIPPO: from tables of parameters and typed atoms to forces."""
