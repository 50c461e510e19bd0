"""Files with a header."""
