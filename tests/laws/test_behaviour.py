"""How outputs are classified, which inputs are held fixed, and the samples that measure drift."""

from tests.laws import in_worker

CLIP = 'gl_Position = "position in clip"'


def test_each_output_is_put_in_its_row(lit, call):
    declarations = """uniform float off; out vec2 coords; out float shade, wrongShade, size, never;
        out vec3 local, twice, toLight, viewLight; out vec4 packed_; out mat3 frame;"""
    body = """
        coords = uv * 2.0;
        viewLight = mat3(view) * lightDir;
        shade = dot(normalize(N * normal), lightDir);
        wrongShade = dot(normalize(M * normal), lightDir);
        local = position;
        twice = 2.0 * normal;
        toLight = lightPos - M * position;
        size = length(M[0]) / gl_Position.w;
        never = off < -1.0 ? P.x : 0.0;
        packed_ = vec4(position.xy, P.z, uv.x);
        frame = mat3(M * tangent.xyz, N * normal, normal);"""
    found = call(in_worker.behaviours, lit(declarations, body, CLIP))
    assert {key: each.kind for key, each in found.items()} == {
        "coords": "independent",
        "viewLight": "independent",
        "shade": "lawful",
        "wrongShade": "lawful",
        "local": "object",
        "twice": "object",
        "toLight": "differs",
        "size": "dead",
        "never": "dead",
        "packed_.xy": "object",
        "packed_.z": "lawful",
        "packed_.w": "independent",
        "frame[0]": "lawful",
        "frame[1]": "lawful",
        "frame[2]": "object",
    }
    assert (found["local"].copy_of, found["twice"].copy_of) == ("position", "")
    assert found["shade"].reads == {"normal", "model"}


def test_an_outline_in_object_space_is_not_taken_for_a_wrong_normal(lit, call):
    body = """vec4 p = model * vec4(position + 0.1 * normal, 1.0);
        gl_Position = projection * view * p;
        fog = distance(p.xyz, lightPos);"""
    assert call(in_worker.behaviours, lit("out float fog;", body, CLIP))["fog"].kind == "dead"


def test_texture_coordinates_and_colours_cost_no_link(lit, call):
    declarations = """in vec2 vertexUv; in vec4 vertexColor; uniform mat3 uvTransform;
        out vec2 coords; out vec4 tint;"""
    body = "coords = (uvTransform * vec3(vertexUv, 1.0)).xy; tint = vertexColor;"
    assert call(in_worker.links, lit(declarations, body, CLIP)) == ({"independent"}, 0)


def test_only_inputs_that_bear_on_a_claim_are_held_fixed(lit, call):
    declarations = "uniform float lift, stated, density; uniform sampler2D heights; out vec4 world;"
    body = """gl_Position.y += lift + stated + texture(heights, vec2(0.5)).r;
        world = vec4(P, density);"""
    outputs = f'{CLIP}\n"world.xyz" = "position in world"'
    path = lit(declarations, body, outputs, keys="infer = true", inputs="stated = 0")
    assert call(in_worker.fixed, path) == {"lift": "0", "heights": "no texture"}


def test_samples_cover_what_is_written_and_go_by_the_seed_alone(lit, call):
    declarations = "uniform vec4 many[9]; out vec3 shade; out vec4 half_; out float unwritten;"
    body = "shade = lightColour * sin(P) + many[1].xyz; half_.xy = uv;"
    first = call(in_worker.samples, lit(declarations, body, CLIP), 0)
    assert {name: each.components for name, each in first.items()} == {
        "gl_Position": 4,
        "shade": 3,
        "half_": 2,
    }
    path = lit(declarations, body)
    path.write_text(path.read_text().replace('result = "baking law"', 'shade = "baking law"'))
    assert call(in_worker.samples, path, 0) == first
    assert not call(in_worker.samples, path, 1)["shade"].comparable(first["shade"])


def test_samples_agree_between_drivers_to_rounding(lit, call, driver):
    path = lit("uniform vec4 many[9]; out vec3 shade;", "shade = N * normal + many[1].xyz;", CLIP)
    ours, theirs = (call(in_worker.samples, path, 0, driver=d) for d in ("llvmpipe", driver))
    for name, sample in ours.items():
        assert sample.comparable(theirs[name])
        assert sample.distance(theirs[name]) < 256
