"""The quality of one result and the agreement of two."""
