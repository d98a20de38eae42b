"""Vulkan's GLSL, run on OpenGL."""

import pytest

TEMPLATE = """#version 450
{declarations}
layout(location = 0) out vec3 worldNormal;
void main() {{
    {statements}
    worldNormal = TURN * normal;
    gl_Position = viewProjection * model * vec4(position, 1.0);
}}
"""
RIGHT, WRONG = "transpose(inverse(mat3(model)))", "mat3(model)"
ATTRIBUTES = "layout(location = 0) in vec3 position; layout(location = 1) in vec3 normal;\n"
CAMERA = "layout(set = 1, binding = 900) uniform Camera { mat4 viewProjection; };\n"
PUSHED = "layout(push_constant) uniform Push { layout(offset = 4) mat4 model; };\n"
PULLED = "vec3 position = v.position; vec3 normal = v.normal;"
VERTEX = "struct Vertex { vec3 position; float uv_x; vec3 normal; float uv_y; };\n"
FEATURES = {
    "sets and push constants": (ATTRIBUTES + CAMERA + PUSHED, ""),
    "a macro for the set": (
        "#define SLOT(n) layout(set = 0, binding = n)\n"
        f"{ATTRIBUTES}{PUSHED}SLOT(0) uniform Camera {{ mat4 viewProjection; }};",
        "",
    ),
    "scalar layout": (
        "#extension GL_EXT_scalar_block_layout : require\n"
        f"{ATTRIBUTES}layout(\n  scalar, set = 0\n) uniform U {{ mat4 model, viewProjection; }};",
        "",
    ),
    "the instance's index": (
        f"{ATTRIBUTES}{CAMERA}"
        "layout(std430, set = 0) readonly buffer Objects { mat4 models[]; };",
        "mat4 model = models[gl_InstanceIndex];",
    ),
    "a shared header with what OpenGL lacks": (
        "#extension GL_EXT_ray_query : require\n"
        f"{ATTRIBUTES}{PUSHED}layout(set = 2) uniform accelerationStructureEXT scene;\n"
        "struct Packed { float16_t x; }; layout(set = 3) buffer Unread { Packed all[]; };\n"
        "layout(set = 0) readonly uniform Camera { uint64_t id; mat4 viewProjection; };",
        "",
    ),
    "separate samplers": (
        f"#extension GL_EXT_nonuniform_qualifier : require\n{ATTRIBUTES}{CAMERA}{PUSHED}"
        "layout(set = 2) uniform texture2D images[]; layout(set = 2) uniform sampler filtering;\n"
        "layout(location = 1) out vec4 tint;",
        "tint = texture(sampler2D(images[nonuniformEXT(0)], filtering), vec2(0.5));",
    ),
    "images in a shared header": (
        f"{CAMERA}{PUSHED}{ATTRIBUTES}layout(set = 0, binding = 2) uniform image2D images[];\n"
        "vec4 load(uint id) { return imageLoad(images[id], ivec2(0)); }",
        "",
    ),
    "pulled vertices": (
        f"{CAMERA}{PUSHED}{VERTEX}layout(set = 0) readonly buffer Mesh {{ Vertex vertices[]; }};",
        f"Vertex v = vertices[gl_VertexIndex]; {PULLED}",
    ),
    "pulled through indices, as loose floats": (
        f"{CAMERA}{PUSHED}struct Vertex {{ float x, y, z; float n[3]; }};\n"
        "layout(set = 0) readonly buffer Mesh { Vertex data[]; } mesh;\n"
        "layout(set = 0) readonly buffer Indices { uint indices[]; };",
        "uint i = indices[gl_VertexIndex]; vec3 position = vec3(mesh.data[i].x, mesh.data[i].y, "
        "mesh.data[i].z); Vertex v = mesh.data[i]; vec3 normal = vec3(v.n[0], v.n[1], v.n[2]);",
    ),
    "pulled from a table": (
        f"{CAMERA}{PUSHED}const vec3 positions[2] = {{vec3(0), vec3(1)}};\n"
        "const int indices[3] = {0, 1, 0};",
        "vec3 normals[3] = {vec3(1), vec3(2), vec3(3)}; vec3 normal = normals[gl_VertexIndex / 6];"
        "vec3 position = positions[indices[gl_VertexIndex]];",
    ),
    "pulled through a reference": (
        f"#extension GL_EXT_buffer_reference : require\n{CAMERA}{VERTEX}"
        "layout(buffer_reference, std430) buffer Mesh { Vertex vertices[]; } idle;\n"
        "layout(push_constant) uniform Push { mat4 model; Mesh mesh; } pushed;",
        f"mat4 model = pushed.model; Vertex v = pushed.mesh.vertices[gl_VertexIndex]; {PULLED}",
    ),
}


def shader(declarations, statements="", turn=RIGHT):
    return TEMPLATE.format(declarations=declarations, statements=statements).replace("TURN", turn)


@pytest.mark.parametrize("parts", FEATURES.values(), ids=list(FEATURES))
def test_a_right_shader_passes_and_a_wrong_one_fails_at_its_line(parts, project, run):
    wrong = shader(*parts, WRONG)
    project({"right.vert": shader(*parts), "wrong.vert": wrong})
    found = run()
    assert found.verdicts == {"right.vert": "pass", "wrong.vert": "fail"}, found
    assert any("ran on OpenGL" in note for note in found.checks["right.vert"].notes)
    [finding] = found.checks["wrong.vert"].findings
    line = wrong[: wrong.index("worldNormal =")].count("\n") + 1
    assert f"wrong.vert:{line}:" in finding.text


def test_a_define_sets_a_specialisation_constant(project, run):
    constant = "layout(constant_id = 3) const bool QUICK = false;"
    turn = f"(QUICK ? {WRONG} : {RIGHT})"
    project({"a.vert": shader(ATTRIBUTES + CAMERA + PUSHED + constant, turn=turn)})
    assert run().status == 0
    assert run(defines=(("QUICK", "1"),)).status == 1


REFUSED = {
    "multiview": ("#extension GL_EXT_multiview : require\n", "int eye = gl_ViewIndex;"),
    "8-bit and 16-bit types": (
        "#extension GL_EXT_shader_explicit_arithmetic_types : require\n",
        "float16_t half_size; half_size += 1.0;",
    ),
    "buffer_reference": (
        "#extension GL_EXT_buffer_reference : require\n"
        "layout(buffer_reference) buffer Matrix { mat4 m; };\n"
        "layout(set = 0) uniform Both { Matrix first; Matrix second; };\n",
        "mat4 both = first.m * second.m;",
    ),
}


@pytest.mark.parametrize(("feature", "parts"), REFUSED.items(), ids=list(REFUSED))
def test_what_opengl_lacks_is_refused_by_its_name(feature, parts, project, run):
    project({"a.vert": shader(parts[0] + ATTRIBUTES + CAMERA + PUSHED, parts[1])})
    found = run("a.vert")
    assert (found.status, f"cannot run this Vulkan feature: {feature}" in found.text) == (2, True)


def test_a_shaders_own_mistake_is_still_the_compilers_to_name(project, run):
    project({"a.vert": shader(ATTRIBUTES + CAMERA + PUSHED, "float f = mistyped;")})
    assert "a.vert:8: error: `mistyped' undeclared" in run().text


def test_neighbouring_vertices_are_not_mistaken_for_one(project, run):
    declarations = FEATURES["pulled vertices"][0]
    statements = "vec3 position = vertices[gl_VertexIndex].position;"
    statements += "vec3 normal = vertices[gl_VertexIndex + 1].normal;"
    project({"a.vert": shader(declarations, statements)})
    assert not any("attributes" in note for note in run().checks["a.vert"].notes)
