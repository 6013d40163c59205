"""The Django project: settings, the command line, the launcher and the apps."""
