"""Growing a community from a seed."""
