"""The commands that need no site. Each module here has a function of its own name."""
