"""The kinds of the links, as a term of the score."""
