"""The formats in which programs save communities."""
