"""The ``sisnet`` command. Results go to standard output, and all else to standard error."""

import contextlib
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

__all__: list[str] = []  # the commands are public, and the code behind them is not


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    # These take a second to import, so they wait until `run` has made Ctrl-C quiet.
    from ._arguments import parser
    from ._output import note

    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            options = parser().parse_args(arguments)
            options.command(options)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        return 141
    except OSError as error:
        note(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        return 2
    except ValueError as error:
        note(f"error: {error}")
        return 2
    except (MemoryError, RuntimeError) as error:  # the input was sound, and the work failed
        note(f"error: {'out of memory' if isinstance(error, MemoryError) else error}")
        return 1
    return 0


def run() -> NoReturn:
    """Be the whole process."""
    # Nothing needs tidying until a file is written. A KeyboardInterrupt would wait for workers,
    # and one that is raised inside Numba's compiler is printed and then ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        sys.exit(main())
    finally:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            try:
                stream.flush()
            except OSError:  # or Python would try again on its way out, and complain
                with contextlib.suppress(OSError):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
