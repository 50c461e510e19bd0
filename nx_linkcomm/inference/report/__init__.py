"""From a fit to what is shown."""
