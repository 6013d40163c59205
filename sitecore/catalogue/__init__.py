"""The models that the team shares, each a series of immutable versions."""
