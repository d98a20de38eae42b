import pytest

from tests.running import check_of

VERTEX = """\
#version 330 core
uniform mat4 model, view, projection;
in vec3 position, normal;
out vec3 worldPos, vNormal;
void main() {
    worldPos = (model * vec4(position, 1.0)).xyz;
    vNormal = normalize(transpose(inverse(mat3(model))) * normal);
    gl_Position = projection * view * vec4(worldPos, 1.0);
}
"""
FRAGMENT = """\
#version 330 core
uniform vec3 lightPos;
in vec3 worldPos, vNormal;
out vec4 colour;
void main() {
    vec3 n = normalize(vNormal);
    colour = vec4(max(dot(n, normalize(lightPos - worldPos)), 0.0));
}
"""


class Lit:
    """A right program, whose texts a test changes and writes where it likes."""

    vertex, fragment = VERTEX, FRAGMENT

    def __init__(self, folder):
        self.folder = folder

    def write(self, files):
        for name, text in files.items():
            path = self.folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")

    def check(self, files, name=None, **settings):
        """Of the first file, unless another is named."""
        self.write(files)
        return check_of(self.folder / (name or next(iter(files))), **settings)

    def changed(self, vertex=(), fragment=(), **settings):
        """Each stage with pairs of old and new text."""
        texts = {"lit.vert": (VERTEX, vertex), "lit.frag": (FRAGMENT, fragment)}
        return self.check({name: self.edit(*each) for name, each in texts.items()}, **settings)

    @staticmethod
    def edit(text, changes):
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        return text


@pytest.fixture
def lit(tmp_path, need):
    need("llvmpipe")
    (tmp_path / "glsl-harness.toml").write_text("")
    return Lit(tmp_path)
