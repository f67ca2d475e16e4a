"""The `tiltdrain` command: finds the sub-command, and turns errors into one message and an exit status."""

import gc
import importlib
import os
import sys
import threading
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from tiltdrain.cli.output import BAD_INPUT, UNDECIDED, tell
from tiltdrain.tilt.errors import InputError

# Each is the function of that name in the module of that name, imported only when it is needed.
COMMANDS = (
    *("check", "solve", "verify", "approx", "sinks"),
    *("info", "convert", "draw", "graph", "generate"),
    *("reduce", "decode", "encode"),
    *("plan", "simulate", "reach"),
    *("bench", "serve"),
)


class LazyCommands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            return None
        single = typer.Typer(add_completion=False, rich_markup_mode=None)
        single.command(cmd_name)(getattr(importlib.import_module(f"tiltdrain.cli.{cmd_name}"), cmd_name))
        return typer.main.get_command(single)


app = typer.Typer(
    cls=LazyCommands,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tiltdrain {version('tiltdrain')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Drain and fill boards under global control.

    Exit status: 0 yes or done, 1 no, 2 bad input, 3 undecided within the limits.

    Example: tiltdrain solve board.txt
    """


def main(arguments: list[str] | None = None) -> None:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        try:
            app(arguments, prog_name="tiltdrain")
        except InputError as error:
            tell(f"error: {error}")
            sys.exit(BAD_INPUT)
        except MemoryError:
            tell("error: out of memory")
            sys.exit(UNDECIDED)
        except BrokenPipeError:  # the reader has seen enough, as `head` does
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def run() -> None:
    """`main` as a process of its own."""
    gc.set_threshold(200_000)  # importing makes many objects and little garbage; collecting is a fifth of a short run
    try:
        main()
    except SystemExit as done:
        if any(thread.name.startswith("tiltdrain-search") for thread in threading.enumerate()):
            # A stopped search can still be compiling, or be inside a solver. Nothing of it is needed any more.
            sys.stdout.flush()
            os._exit(done.code if isinstance(done.code, int) else 0)
        raise
    finally:
        gc.freeze()
