"""A web page on which a result can be explored."""
