"""The default method's model of a graph; `docs/model.md` states it."""
