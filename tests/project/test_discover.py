import pytest

from harness.base.errors import HarnessError
from harness.project.discover import discover


def names(*paths):
    return [target.name for target in discover(paths)]


def test_a_folder_gives_specs_and_vertex_shaders(write, tmp_path):
    for name in ("a.vert", "b.frag", "common.glsl", "sub/c.vs", ".git2/d.vert", "named.vert"):
        write(name, "")
    write("e.glsl", "/* harness\ninfer = true\n*/")
    write("one.harness.toml", 'shader = "named.vert"')
    assert names(tmp_path) == ["a.vert", "e.glsl", "one.harness.toml", "sub/c.vs"]


def test_a_shader_stands_for_each_spec_that_names_it(write):
    for name in ("one", "two"):
        write(f"{name}.harness.toml", 'shader = "a.txt"')
    assert names(write("a.txt", "")) == ["one.harness.toml", "two.harness.toml"]


def test_files_of_one_name_are_told_apart(write):
    assert names(write("x/a.vert", ""), write("y/a.vert", "")) == ["x/a.vert", "y/a.vert"]


def test_a_folder_with_no_shaders_is_an_error(tmp_path):
    with pytest.raises(HarnessError, match="nothing to check"):
        discover([tmp_path])
