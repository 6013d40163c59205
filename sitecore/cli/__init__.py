"""The ``netune`` command, one module for each subcommand."""
