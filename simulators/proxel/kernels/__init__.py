"""Compiled code. It has a folder of its own, because any change in it means compiling anew."""
