"""Which files are specs or hold one, and which shader a spec is about."""

from contextlib import suppress
from pathlib import Path

from ..base.errors import HarnessError
from ..base.files import read_text
from ..spec.document import is_sidecar, read_document, spec_comments
from ..spec.words import folded
from .target import Target

# A file with one of these is a vertex shader, whatever it holds.
VERTEX_SUFFIXES = (".vert", ".vs", ".vsh", ".vertex", ".vertexshader", ".glslv", ".vert.glsl")
SHADER_SUFFIXES = (*VERTEX_SUFFIXES, ".glsl", ".essl", ".vp", ".shader")


def is_shader_name(path: Path) -> bool:
    return path.name.lower().endswith(SHADER_SUFFIXES)


def has_spec(path: Path) -> bool:
    """Whether the file is a sidecar, or a shader with a spec comment."""
    return is_sidecar(path) or (is_shader_name(path) and has_spec_comment(path))


def has_spec_comment(path: Path) -> bool:
    try:
        return bool(spec_comments(read_text(path)))
    except HarnessError:
        # An unreadable file that seems to hold a spec must be reported, not passed over.
        with suppress(OSError):
            if path.is_file():
                with path.open("rb") as file:
                    return b"/* harness" in file.read(2**20)
        return False


def sidecars_of(shader: Path) -> list[Path]:
    """The sidecars beside a shader that name it, or that are called after it and unreadable."""
    called = (f"{shader.stem}.harness.toml", f"{shader.name}.harness.toml")
    return [
        sidecar
        for sidecar in sorted(shader.parent.glob("*.harness.toml"))
        if (named := shader_of(sidecar)) == shader.resolve()
        or (not named and sidecar.name in called)
    ]


def shader_of(sidecar: Path) -> Path | None:
    with suppress(HarnessError, OSError, ValueError, RuntimeError):
        document = read_document(sidecar)
        for key, name in document.table.items() if document else ():
            if folded(key) == "shader" and isinstance(name, str):
                return (sidecar.parent / name.replace("\\", "/")).resolve(strict=True)
    return None


def shader_file(target: Target) -> Path:
    return (is_sidecar(target.path) and shader_of(target.path)) or target.path
