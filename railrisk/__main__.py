"""`python -m railrisk`."""

from railrisk.cli.app import main

if __name__ == "__main__":  # the service's worker processes import this module too
    main()
