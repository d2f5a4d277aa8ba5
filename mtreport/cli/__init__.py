"""The command line: flags to a plan, and results to the terminal."""

from mtreport.cli.app import main

__all__ = ["main"]
