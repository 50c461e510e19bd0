"""Kernels: how they are compiled, cached and called."""
