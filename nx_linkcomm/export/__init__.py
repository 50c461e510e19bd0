"""Results as tables and as graph attributes, for other tools."""
