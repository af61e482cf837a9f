"""`python -m engine` is the `freshplan` command, for a checkout that is not installed."""

from engine.cli import main

main()
