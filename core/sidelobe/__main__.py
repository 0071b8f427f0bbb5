"""`python -m sidelobe`."""

from sidelobe._cli.app import main

if __name__ == "__main__":
    main()
