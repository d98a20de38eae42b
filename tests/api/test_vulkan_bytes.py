"""The bytes of a Vulkan block lie where Vulkan puts them. Each word here holds its own offset."""

from pathlib import Path

import numpy as np
import pytest

import harness

CASE = Path(__file__).parent.parent / "cases" / "dialects" / "run" / "vulkan-push-bytes.vert"
PUSH, SCALAR = "layout(push_constant) uniform B", "layout(set = 0, scalar) uniform B"
ITEM = "struct Item { vec3 p; float w[2]; };"
# A declaration, and the offset of each expression.
BLOCKS = {
    "std430 by default": (f"{PUSH} {{ float a[3]; mat2 m; }};", {"a[2]": 8, "m[1].y": 28}),
    "std140 if stated": (
        "layout(push_constant, std140) uniform B { float a[2]; layout(offset = 48) float b; };",
        {"a[1]": 16, "b": 48},
    ),
    "offsets in any order": (
        "#define START 64\nconst int WORD = 4;\n"
        f"{PUSH} {{ layout(offset = START + (2 * WORD)) vec2 a; float b;"
        " layout(offset = 0) float c; } pc;",
        {"pc.a.y": 76, "pc.b": 80, "pc.c": 0},
    ),
    "align": (
        "layout(set = 0, align = 32) uniform B { float a, b; layout(align = 128) float c; };",
        {"b": 32, "c": 128},
    ),
    "structs": (
        f"{ITEM} {PUSH} {{ float a; Item items[2]; float z; }};",
        {"items[1].w[1]": 64, "z": 80},
    ),
    "row-major": (f"{PUSH} {{ layout(row_major) mat2x3 m; float z; }};", {"m[1].z": 20, "z": 24}),
    "arrays of arrays": (f"{PUSH} {{ float a[2][3]; }};", {"a[1][2]": 20}),
    "scalar": (f"{SCALAR} {{ float a; vec3 b[2]; mat3 m; }};", {"b[1].x": 16, "m[2].z": 60}),
    "a default for all blocks": (
        "layout(scalar) uniform; layout(set = 0) uniform B { float a; vec3 b; };",
        {"b.x": 4},
    ),
    "a buffer is std430": (
        "layout(set = 0) readonly buffer B { float a[]; };",
        {"a[1]": 4, "a[63]": 252},
    ),
    "a scalar buffer of structs": (
        f"{ITEM} layout(set = 0, scalar) readonly buffer B {{ Item items[]; }};",
        {"items[1].p.x": 20, "items[11].w[1]": 236},
    ),
    "unread types that OpenGL lacks": (
        f"{PUSH} {{ uint64_t address; uint16_t small; float a; }};",
        {"a": 12},
    ),
    "one side of an #if": (
        f"{PUSH} {{\n#ifndef VULKAN\nvec4 a;\n#endif\nfloat b[2]; }};",
        {"b[1]": 4},
    ),
}


@pytest.fixture(autouse=True)
def llvmpipe(need):
    need("llvmpipe")


def offsets(declaration, expressions, size=256):
    outputs = "".join(f"out float o{index};" for index in range(len(expressions)))
    writes = "".join(f"o{index} = {each};" for index, each in enumerate(expressions))
    text = f"#version 450\n{declaration}\n{outputs}\nvoid main() {{ {writes} }}"
    found = harness.run(text, uniforms={"B": np.arange(0, size, 4, np.float32)})
    return {each: found[f"o{index}"].item() for index, each in enumerate(expressions)}


def test_push_constants_take_their_own_bytes_and_no_more():
    found = harness.run(CASE, {"p": [[0, 0, 0]]}, {"pc": np.arange(8, dtype=np.float32).tobytes()})
    assert (found["o"].tolist(), found["t"].tolist()) == ([[0, 1, 2, 3]], [[4, 5, 6, 7]])
    with pytest.raises(harness.HarnessError, match=r"needs 32 bytes, not 28.*starts at byte 16"):
        harness.run(CASE, {"p": [[0, 0, 0]]}, {"pc": bytes(28)})


@pytest.mark.parametrize(("declaration", "expected"), BLOCKS.values(), ids=list(BLOCKS))
def test_each_member_is_read_from_its_offset(declaration, expected):
    assert offsets(declaration, expected) == expected


@pytest.mark.parametrize("packing", ["std140", "std430"])
def test_the_layout_is_the_one_that_the_driver_gives_a_buffer(packing):
    structs = "struct In { vec2 a; float b; }; struct Out { float c; In d[2]; mat3x2 e; vec3 f; };"
    members = "{ float g; Out h[2]; layout(row_major) Out i; dvec3 j; vec3 k; float l[2][2]; };"
    read = ["h[1].d[1].b", "h[1].e[2].y", "h[1].f.z", "i.e[2].y", "i.f.x", "k.z", "l[1][1]"]
    vulkan = offsets(f"{structs} layout(push_constant, {packing}) uniform B {members}", read, 1024)
    assert vulkan == offsets(f"{structs} layout({packing}) buffer B {members}", read, 1024)


def test_an_offset_that_is_not_known_is_an_error():
    with pytest.raises(harness.HarnessError, match=r":2: it is not known where Vulkan puts 'a'"):
        offsets(f"{PUSH} {{ layout(offset = MISSING) float a; }};", ["a"])
