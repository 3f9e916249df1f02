"""`python -m balpack` is the command line."""

from balpack.cli import main

if __name__ == "__main__":
    main()
