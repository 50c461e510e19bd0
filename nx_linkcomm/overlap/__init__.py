"""Methods that give covers directly."""
