"""What the importers and exporters of Petri nets share."""
