#!/usr/bin/env python
"""Django's own commands, on the data directory that `make run` uses."""

import os
import sys
from pathlib import Path

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "sitecore.settings")
    os.environ.setdefault("NETUNE_DATA_DIR", str(Path(__file__).resolve().parent / "data"))
    execute_from_command_line(sys.argv)
