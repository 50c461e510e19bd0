"""The state of a fit, as kernels see it, and the numbers that steer it."""
