"""Which moves to make, where, and for how long."""
