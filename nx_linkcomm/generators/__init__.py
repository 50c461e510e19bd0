"""Benchmark graphs."""
