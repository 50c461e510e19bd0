"""The evidence of attributes: what a community's members show more than other nodes do."""
