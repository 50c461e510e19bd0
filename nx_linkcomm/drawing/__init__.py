"""Pictures. They need matplotlib, the "draw" extra."""
