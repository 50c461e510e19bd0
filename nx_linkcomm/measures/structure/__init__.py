"""NetworkX's measures of triangles and of cuts, which scripts use beside communities."""
