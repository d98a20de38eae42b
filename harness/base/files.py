"""Reading text as people save it, and writing files atomically."""

import codecs
import os
import re
import stat
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from io import FileIO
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
_UNSAVED: ContextVar[dict[Hashable, str] | None] = ContextVar("unsaved", default=None)


def shown(path: Path) -> str:
    """A path as messages give it: relative, if it lies under the working directory."""
    absolute = Path(os.path.abspath(path))
    with suppress(ValueError):
        return str(absolute.relative_to(Path.cwd()))
    return str(absolute)


def identity(path: str | Path) -> Hashable:
    """The same for all the names of one file, be they symbolic links or hard ones."""
    with suppress(OSError):
        status = os.stat(path)
        if status.st_ino:  # some file systems do not number their files
            return status.st_dev, status.st_ino
    return os.path.realpath(path)


@contextmanager
def unsaved(texts: Iterable[tuple[Path, str]]) -> Iterator[None]:
    """Meanwhile, these files read as if they held these texts. A fix is tried out this way."""
    added = {identity(path): text for path, text in texts}
    token = _UNSAVED.set((_UNSAVED.get() or {}) | added)
    try:
        yield
    finally:
        _UNSAVED.reset(token)


def read_text(path: Path, limit: int = MAX_SOURCE_BYTES, *, or_pipe: bool = False) -> str:
    """The file's text with plain newlines, whatever its encoding."""
    if (texts := _UNSAVED.get()) and (file := identity(path)) in texts:
        return texts[file]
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
    """Write all of the text or none. A link is followed, and the file keeps its permissions."""
    data = text.encode("utf-8", errors="backslashreplace")
    target = Path(os.path.realpath(path))
    with _writing(path):
        if overwrite and path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe, which must not be replaced
            return
        with _beside(target, data) as temporary:
            if not overwrite:
                target.touch(exist_ok=False)
            elif target.exists():
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            temporary.replace(target)


def rewrite(path: Path, old: bytes, new: bytes) -> None:
    """Change what a file holds, if that is still `old`. It keeps its owner and all its names."""
    target = Path(os.path.realpath(path))
    with _writing(path), _beside(target, new) as temporary:
        can_replace = target.stat().st_nlink == 1 and _take_on_attributes(temporary, target)
        if read_bytes(path) != old:
            raise HarnessError(f"{shown(path)}: it changed meanwhile, and was left as it is")
        if can_replace:
            temporary.replace(target)
        else:
            temporary.unlink()  # which leaves room for the backup
            _overwrite(target, old, new)


def _take_on_attributes(copy: Path, original: Path) -> bool:
    """Give a copy the owner, permissions and access lists of a file. False if we may not."""
    import shutil  # it loads three compression libraries, which a check does not need

    wanted, own = original.stat(), copy.stat()
    try:
        if (own.st_uid, own.st_gid) != (wanted.st_uid, wanted.st_gid):
            os.chown(copy, wanted.st_uid, wanted.st_gid)
        shutil.copystat(original, copy)
        os.utime(copy)  # a build must see that the file has changed
    except OSError:
        return False
    return True


def _overwrite(target: Path, old: bytes, new: bytes) -> None:
    """Writing in place is not atomic, so a backup stands beside the file until it is whole."""
    backup = target.with_name(f"{target.name[:50]}.{os.urandom(3).hex()}.orig")
    with target.open("r+b", buffering=0) as file:
        with _beside(target, old) as temporary:
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            temporary.replace(backup)
        try:
            _fill(file, new)
        except BaseException:
            try:
                _fill(file, old)
            except OSError as error:
                problem = f"cannot write it: {error.strerror}; its old text is in {shown(backup)}"
                raise HarnessError(f"{shown(target)}: {problem}") from None
            backup.unlink()
            raise
    backup.unlink()


def _fill(file: FileIO, data: bytes) -> None:
    file.seek(0)
    while file.tell() < len(data):
        file.write(data[file.tell() :])
    file.truncate()
    os.fsync(file.fileno())


@contextmanager
def _beside(target: Path, data: bytes) -> Iterator[Path]:
    """A temporary file in the same folder, whose bytes have reached the disk."""
    temporary = target.with_name(f".{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except FileExistsError:
        raise HarnessError(f"{shown(path)}: exists already, and was left as it is") from None
    except OSError as error:
        raise HarnessError(f"{shown(path)}: cannot write it: {error.strerror}") from None
