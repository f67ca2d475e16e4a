"""The solver's benchmarks. Each prints its figures as Markdown; docs/performance.md has the method."""

import argparse
import sys
import warnings

from scripts.suite import commands, lp_libraries, maps, proving, techniques
from scripts.suite.known import Contradiction
from tiltdrain import InputError, TiltdrainWarning

BENCHMARKS = {"run": proving, "commands": commands, "techniques": techniques, "maps": maps, "lp": lp_libraries}


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("python -m scripts.suite", description=__doc__)
    choices = parser.add_subparsers(dest="benchmark", required=True)
    for name, module in BENCHMARKS.items():
        module.add_arguments(choices.add_parser(name, help=module.__doc__, description=module.__doc__))
    options = parser.parse_args(arguments)
    try:
        with warnings.catch_warnings(action="ignore", category=TiltdrainWarning):
            BENCHMARKS[options.benchmark].main(options)
    except Contradiction as error:
        print(f"WRONG ANSWER: {error}", file=sys.stderr)
        return 1
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
