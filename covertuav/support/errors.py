"""The errors and warnings that users are meant to read."""

import io
import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stderr


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause."""


def warn(message: str, *values: object) -> None:
    """Give a warning, through the logger `covertuav`. Any `values` fill in `%s` in the message."""
    logging.getLogger("covertuav").warning(f"Warning: {message}", *values)


def warn_caller(message: str) -> None:
    """Give a warning to the caller of a public function, through the logger and `warnings` alike.

    Programs rely on either way. It is printed once: by `warnings`, unless logging has been set up.
    """
    logger, keep_quiet = logging.getLogger("covertuav"), logging.NullHandler()
    is_set_up = logger.hasHandlers() or not logger.isEnabledFor(logging.WARNING)
    logger.addHandler(keep_quiet)  # Without any handler, logging would print the message itself.
    warn(message)
    logger.removeHandler(keep_quiet)
    with redirect_stderr(io.StringIO()) if is_set_up else nullcontext():
        warnings.warn(message, stacklevel=3)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Yield a list that receives each warning that is given within."""
    messages: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        if (message := record.getMessage().removeprefix("Warning: ")) not in messages:
            messages.append(message)
        return True

    logging.getLogger("covertuav").addFilter(note)
    try:
        yield messages
    finally:
        logging.getLogger("covertuav").removeFilter(note)


def explain(error: InputError | OSError) -> int:
    """Print an error without its traceback, and return the exit status that goes with it."""
    message = str(error)
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    print(f"Error: {message}", file=sys.stderr)
    bad_path = FileNotFoundError | FileExistsError | IsADirectoryError | NotADirectoryError
    return 2 if isinstance(error, InputError | PermissionError | bad_path) else 1


@contextmanager
def exiting_on_error() -> Iterator[None]:
    """End with a message, where the caller would print a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        sys.exit(explain(error))
