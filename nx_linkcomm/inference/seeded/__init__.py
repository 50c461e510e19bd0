"""Communities by name, from some known members of each."""
