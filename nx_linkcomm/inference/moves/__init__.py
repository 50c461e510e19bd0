"""Changes to a cover, each scored by the model."""
