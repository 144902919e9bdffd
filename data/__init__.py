"""Synthetic example inputs, and the figures of the papers."""
