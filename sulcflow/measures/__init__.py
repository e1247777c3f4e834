"""Morphometry, quality scores and accuracy."""
