"""Containers that kernels use without allocating."""
