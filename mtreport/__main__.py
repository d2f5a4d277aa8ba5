"""`python -m mtreport` is the `mtreport` command."""

from mtreport.cli import main

if __name__ == "__main__":
    main()
