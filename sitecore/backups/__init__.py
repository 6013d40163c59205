"""Saving a whole site to one file, and bringing it back."""
