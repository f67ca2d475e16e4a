"""`python -m tiltdrain` runs the command."""

from tiltdrain.cli.main import main

if __name__ == "__main__":
    main()
