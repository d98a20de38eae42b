"""Errors that are shown to users as a message, with no traceback."""

from collections.abc import Iterable


class HarnessError(Exception):
    """A check could not be made. The message names the file, the line and the cause."""


class UnsupportedError(HarnessError):
    """This driver cannot do what the shader needs, so the check is skipped."""


class NoTransformError(HarnessError):
    """The shader has no 3D transform to check, as a full-screen quad has none."""


class NoShadersError(HarnessError):
    """A folder holds no vertex shader."""


class QuestionError(HarnessError):
    """The shader runs, but none of its transforms can be checked until its author answers."""


class UnreadableError(HarnessError):
    """The front end cannot follow a shader, although a driver may compile it."""


class MalformedError(HarnessError):
    """A whole shader has a syntax error, which nothing that its program adds could mend."""


class LimitError(HarnessError):
    """A shader is beyond a limit that keeps it from taking all of the machine's memory."""


class DriverMissingError(HarnessError):
    """A driver does not start. The message says what to install."""


class DriverError(HarnessError):
    """A driver refused a call. The message names no file."""


class DriverCrashError(DriverError):
    """A driver's process died, or its context was lost."""


class DriverTimeoutError(DriverError):
    """A driver made no progress for too long."""


class CompileError(HarnessError):
    """The driver refused a shader. A driver raises this with its raw log."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of an error message: the nearest match, or else all the choices."""
    from difflib import get_close_matches

    by_lower = {choice.lower(): choice for choice in choices}
    if nearest := get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=0.55):
        return f"; did you mean '{by_lower[nearest[0]]}'?"
    return f"; expected one of: {', '.join(list(by_lower.values())[:30])}" if by_lower else ""
