"""Fault trees: their structure, their decision diagrams, and the nets that they are lowered to."""
