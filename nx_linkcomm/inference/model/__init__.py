"""The score of a cover, its parameters and its constants."""
