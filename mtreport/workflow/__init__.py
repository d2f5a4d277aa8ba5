"""Whole jobs, from data to files. The command line and Python callers share them."""
