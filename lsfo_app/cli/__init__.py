"""The ``lsfo`` command. Each sub-command is a module here, imported only when it is named.

Its ``register(parser)`` adds the options, and sets the default ``run`` to a function of the parsed
arguments. That function refuses by raising ``InputError``.
"""

import argparse
import errno
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from typing import NoReturn

from lsfo_app.cli.terminal import printable, spell_out_missing_signs
from lsfo_core.base.errors import InputError

COMMANDS = {
    "app": "open the app in a browser",
    "fit": "cluster a file or a built-in data set",
    "tradeoff": "measure what fairness costs, or sweep a setting",
    "compare": "run several methods on the same data",
    "reproduce": "rerun the paper's tables",
}
REFUSED = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


class _Parser(argparse.ArgumentParser):
    """Refuses a bad option like any other bad input: one sentence, with no page of usage."""

    def error(self, message: str) -> NoReturn:
        message = message.removeprefix("argument ").rstrip(".")
        raise InputError(f"{message[0].upper()}{message[1:]} (see `{self.prog} --help`).")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one sub-command and return the exit status."""
    spell_out_missing_signs()
    try:
        _dispatch(argv)
        sys.stdout.flush()
    except InputError as error:
        print(printable(error), file=sys.stderr)
        return REFUSED
    except MemoryError:
        print("This computer ran out of memory; try --subsample or --columns.", file=sys.stderr)
        return REFUSED
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        # As after `| head`. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    return 0


def _is_closed_pipe(error: OSError) -> bool:
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return on_windows or isinstance(error, BrokenPipeError)


def _dispatch(argv: Sequence[str] | None) -> None:
    parser = _Parser(prog="lsfo", description="Individually fair clustering with outliers.")
    parser.add_argument("--version", action="version", version=f"lsfo {_version()}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    words = sys.argv[1:] if argv is None else argv
    for name, summary in COMMANDS.items():
        # An abbreviation that works today would break when an option is added.
        subparser = subparsers.add_parser(name, help=summary, allow_abbrev=False)
        if name in words:
            import_module(f"{__name__}.{name}").register(subparser)

    arguments, unknown = parser.parse_known_args(argv)
    if "passed_on" in arguments:
        arguments.passed_on = unknown
    elif unknown:
        subparsers.choices.get(arguments.command, parser).error(f"{unknown[0]} is not an option")
    if arguments.command is None:
        parser.print_help()
    else:
        arguments.run(arguments)


def _version() -> str:
    try:
        return version("lsfo")
    except PackageNotFoundError:
        return "(not installed)"
