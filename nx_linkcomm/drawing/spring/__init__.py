"""A stand-in for NetworkX's `spring_layout`, in less than quadratic time."""
