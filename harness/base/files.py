"""Reading text as people save it, and writing files atomically."""

import codecs
import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from .errors import HarnessError

MAX_SOURCE_BYTES = 4 * 2**20

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_UNSAVED: ContextVar[dict[str, str] | None] = ContextVar("unsaved", default=None)


def shown(path: Path) -> str:
    """A path as messages give it: relative, if it lies under the working directory."""
    absolute = Path(os.path.abspath(path))
    with suppress(ValueError):
        return str(absolute.relative_to(Path.cwd()))
    return str(absolute)


@contextmanager
def unsaved(texts: Iterable[tuple[Path, str]]) -> Iterator[None]:
    """Meanwhile, these files read as if they held these texts. A fix is tried out this way."""
    added = {os.path.realpath(path): text for path, text in texts}
    token = _UNSAVED.set((_UNSAVED.get() or {}) | added)
    try:
        yield
    finally:
        _UNSAVED.reset(token)


def read_text(path: Path, limit: int = MAX_SOURCE_BYTES, *, or_pipe: bool = False) -> str:
    """The file's text with plain newlines, whatever its encoding."""
    if (texts := _UNSAVED.get()) and (real := os.path.realpath(path)) in texts:
        return texts[real]
    data = read_bytes(path, limit, or_pipe=or_pipe)
    text = plain_text(data)
    if _CONTROL.search(text):
        kind = "SPIR-V binary" if data[:4] == b"\x03\x02\x23\x07" else "binary file"
        raise HarnessError(f"{shown(path)}: a {kind}, not text")
    return text


def read_bytes(path: Path, limit: int = MAX_SOURCE_BYTES, *, or_pipe: bool = False) -> bytes:
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode) and not (or_pipe and stat.S_ISFIFO(mode)):
            raise HarnessError(f"{shown(path)}: not a regular file")
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise HarnessError(f"{shown(path)}: cannot read it: {cause}") from None
    if len(data) > limit:
        raise HarnessError(f"{shown(path)}: larger than the limit of {limit // 2**20} MiB")
    return data


def plain_text(data: bytes) -> str:
    """A file's bytes as text, with plain newlines and without marks or padding."""
    text = data.decode(encoding_of(data), errors="replace").rstrip("\0")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def encoding_of(data: bytes) -> str:
    """A codec that reads these bytes, and that neither drops nor adds a byte-order mark."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) // 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    # Shift-JIS must be read as such: a second byte may be a backslash, which would join a
    # // comment to the next line. Its usual lead bytes are control codes in Latin-1.
    if re.search(rb"[\x81-\x9f]|[\xe0-\xfc]\\", data):
        with suppress(UnicodeDecodeError):
            data.decode("cp932")
            return "cp932"
    return "cp1252"


def check_writable(path: Path) -> None:
    """Refuse an impossible destination before a long run, not after it."""
    if os.path.isdir(path):
        raise HarnessError(f"{shown(path)}: cannot write it: it is a folder")
    if os.path.exists(path) and not os.path.isfile(path):
        return  # a device or a pipe
    folder = os.path.dirname(os.path.realpath(path))
    if not os.path.isdir(folder):
        raise HarnessError(f"{shown(path)}: cannot write it: no such folder")
    if not os.access(folder, os.W_OK):
        raise HarnessError(f"{shown(path)}: cannot write it: its folder is read-only")


def write_text(path: Path, text: str, *, overwrite: bool = True) -> None:
    """Write all of the text or none of it."""
    write_bytes(path, text.encode("utf-8", errors="backslashreplace"), overwrite=overwrite)


def write_bytes(
    path: Path, data: bytes, *, overwrite: bool = True, unless_changed_from: bytes | None = None
) -> None:
    """Write all of the bytes or none. A link is followed, and the file keeps its permissions."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{os.urandom(6).hex()}.tmp")
    try:
        if overwrite and path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe, which must not be replaced
            return
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if not overwrite:
            target.touch(exist_ok=False)
        elif target.exists():
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        if unless_changed_from is not None and read_bytes(path) != unless_changed_from:
            raise HarnessError(f"{shown(path)}: it changed meanwhile, and was left as it is")
        temporary.replace(target)
    except FileExistsError:
        raise HarnessError(f"{shown(path)}: exists already, and was left as it is") from None
    except OSError as error:
        raise HarnessError(f"{shown(path)}: cannot write it: {error.strerror}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()
