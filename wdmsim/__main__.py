"""`python -m wdmsim` is the `wdmsim` command."""

from wdmsim.cli.main import main

main()
