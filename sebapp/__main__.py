"""`python -m sebapp` is the `sebapp` command."""

from sebapp.cli import main

if __name__ == "__main__":
    main()
