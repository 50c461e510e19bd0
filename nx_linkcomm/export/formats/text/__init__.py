"""From a file's bytes to its lines and cells, whatever its format."""
