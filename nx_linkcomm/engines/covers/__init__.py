"""Reshaping a cover: limits, halves and tidying."""
