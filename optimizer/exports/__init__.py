"""A study in words, tables and files."""
