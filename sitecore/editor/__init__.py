"""What the model editor asks of the server. Its pages are routed from the catalogue."""
