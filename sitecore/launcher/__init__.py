"""Starts, watches and ends the processes that make up a site."""
