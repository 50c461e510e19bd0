"""Overlapping communities by sampling from a model of the graph; `docs/model.md` states it."""
