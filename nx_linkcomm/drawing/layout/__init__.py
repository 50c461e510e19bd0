"""Where nodes and communities go."""
