"""Optimisers and solvers that several methods share."""
