"""NetworkX's functions that scripts use beside communities: ranks, distances, cores, cuts."""
