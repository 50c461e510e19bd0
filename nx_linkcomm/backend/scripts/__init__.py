"""Speeding up a whole program that knows nothing of the backend, when its user asks for that."""
