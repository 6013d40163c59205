"""`python -m tests.releases.interface` rewrites this release's record."""

from tests.releases.interface import main

main()
