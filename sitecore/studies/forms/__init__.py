"""The launch form, and the parts it is put together from."""
