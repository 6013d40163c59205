"""Stochastic coloured Petri nets: their document, their simulator and their unfolding."""
