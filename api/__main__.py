"""`python -m tiltdrain` runs the command."""

from tiltdrain.cli.main import run

if __name__ == "__main__":
    run()
