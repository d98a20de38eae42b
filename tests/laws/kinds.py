"""Kinds of output that no formula covers, each as a shader with no spec.

`<<right|wrong>>` marks a place where the shader's wrong twin differs; there is one twin for each
wrong text. One that starts with `?` may be meant, or is beyond the law, and must get a warning.
The usual inputs are declared for a shader that names them, and the usual gl_Position
is added to one that does not write it.
"""

# ruff: noqa: E501

import re

_USUAL = {
    "uniform mat4": "model view projection modelView mvp viewProjection lightSpace prevMvp",
    "uniform mat3": "normalMatrix",
    "uniform vec3": "lightPos lightDir lightColor cameraPos",
    "uniform vec4": "clipPlane",
    "uniform float": "time width density",
    "in vec3": "aPos aNormal aBitangent",
    "in vec4": "aTangent aColor aWeights",
    "in ivec4": "aJoints",
    "in vec2": "aUv",
    "in mat4": "instanceMatrix",
}
_SHORT = {
    "$P": "vec4(aPos, 1.0)",
    "$W": "(model * vec4(aPos, 1.0)).xyz",
    "$N": "transpose(inverse(mat3(model)))",
    "$M": "mat3(model)",
}
_CHOICE = re.compile(r"<<(.*?)>>", re.DOTALL)

KINDS = {
    "light structs": """
        struct Light { vec3 position; vec3 color; float constant, linear, quadratic; };
        uniform Light lights[4]; uniform int lightCount; out vec3 shade;
        --
        vec3 n = normalize(<<$N * aNormal|$M * aNormal|aNormal|(model * vec4(aNormal, 1.0)).xyz>>);
        shade = vec3(0.0);
        for (int i = 0; i < lightCount; i++) {
            vec3 l = lights[i].position - <<$W|$M * aPos|aPos>>;
            float d = length(l);
            float fall = lights[i].constant + lights[i].linear * d + lights[i].quadratic * d * d;
            shade += lights[i].color * max(dot(n, l / d), 0.0) / fall;
        }""",
    "spot light": """
        uniform vec3 spotDirection; uniform float cutoff, exponent; out vec3 shade;
        --
        vec3 p = (modelView * $P).xyz;
        vec3 n = normalize(<<normalMatrix * aNormal|mat3(modelView) * aNormal|aNormal>>);
        vec3 s = normalize(lightPos - p);
        float angle = acos(dot(-s, normalize(spotDirection)));
        shade = 0.1 * lightColor;
        if (angle < radians(clamp(cutoff, 0.0, 90.0)))
            shade += pow(cos(angle), exponent) * lightColor * max(dot(s, n), 0.0);
        gl_Position = projection * vec4(p, 1.0);""",
    "narrow spot light": """
        uniform vec3 spotDirection; out float shade;
        --
        vec3 n = normalize(<<$N * aNormal|$M * aNormal>>);
        vec3 s = normalize(lightPos - $W);
        shade = smoothstep(0.93, 0.97, dot(-s, spotDirection)) * max(dot(s, n), 0.0);""",
    "light with a short range": """
        out float shade;
        --
        vec3 n = normalize(<<$N * aNormal|$M * aNormal>>);
        vec3 l = lightPos - $W;
        shade = max(1.0 - length(l) / 2.0, 0.0) * max(dot(normalize(l), n), 0.0);""",
    "light moved to view space": """
        out vec3 shade;
        --
        vec3 p = (view * model * $P).xyz;
        vec3 n = normalize(<<mat3(view) * $N * aNormal|$N * aNormal|mat3(view * model) * aNormal>>);
        vec3 l = normalize((view * vec4(lightPos, 1.0)).xyz - p);
        shade = lightColor * max(dot(n, l), 0.0);""",
    "sun with a normal matrix": """
        out vec4 shade;
        --
        gl_Position = mvp * $P;
        shade = aColor * max(dot(normalize(<<normalMatrix * aNormal|aNormal * normalMatrix>>), lightDir), 0.0);""",
    "constant sun": """
        out float shade;
        --
        vec3 n = normalize(<<$N * aNormal|$M * aNormal>>);
        shade = 0.3 + 0.7 * max(dot(n, normalize(vec3(0.3, 1.0, 0.2))), 0.0);""",
    "hemisphere": """
        uniform vec3 skyColor, groundColor; out vec3 shade;
        --
        shade = mix(groundColor, skyColor, 0.5 + 0.5 * normalize(<<$N * aNormal|$M * aNormal>>).y);""",
    "two sides": """
        out vec3 front, back;
        vec3 phong(vec3 p, vec3 n) {
            vec3 s = normalize(lightPos - p), h = normalize(s - normalize(p));
            return lightColor * (max(dot(s, n), 0.0) + pow(max(dot(h, n), 0.0), 32.0));
        }
        --
        vec4 p = modelView * $P;
        vec3 n = normalize(<<normalMatrix * aNormal|(modelView * vec4(aNormal, 0.0)).xyz>>);
        front = phong(p.xyz, n); back = phong(p.xyz, -n);
        gl_Position = mvp * $P;""",
    "rim": """
        out float rim;
        --
        vec3 n = normalize(<<$N * aNormal|$M * aNormal|aNormal>>);
        rim = pow(1.0 - abs(dot(n, normalize(cameraPos - $W))), 3.0);""",
    "light in object space": """
        out float shade;
        --
        vec3 l = (<<inverse(model)|model>> * vec4(lightPos, 1.0)).xyz - aPos;
        shade = max(dot(aNormal, normalize(l)), 0.0);""",
    "light given in object space": """
        uniform vec3 modelSpaceLightPos; out float shade;
        --
        shade = max(dot(aNormal, normalize(modelSpaceLightPos - aPos)), 0.0);""",
    "light that rides on the object": """
        uniform vec3 lampOffset; out float shade;
        --
        vec3 l = (model * vec4(lampOffset, 1.0)).xyz - $W;
        shade = max(dot(normalize($N * aNormal), normalize(l)), 0.0);""",
    "face shading": """
        out float shade;
        --
        shade = 0.5 + 0.5 * abs(aNormal.y);""",
    "fog": """
        out float visibility;
        --
        float d = length((<<view * model * $P|view * $P|model * view * $P>>).xyz);
        visibility = clamp(exp(-pow(d * density, 1.5)), 0.0, 1.0);""",
    "linear fog": """
        uniform float fogStart, fogEnd; out float fog;
        --
        float d = distance(cameraPos, <<$W|?aPos|$M * aPos>>);
        fog = clamp((fogEnd - d) / (fogEnd - fogStart), 0.0, 1.0);""",
    "fog with constants": """
        out float fog;
        --
        fog = smoothstep(300.0, 900.0, distance(cameraPos, <<$W|$M * aPos>>));""",
    "height fog": """
        out float fog;
        --
        fog = exp(-density * $W.y) * gl_Position.w;""",
    "reflection": """
        out vec3 reflected, refracted;
        --
        vec3 n = normalize(<<$N * aNormal|$M * aNormal|?mat3(view) * $N * aNormal>>);
        vec3 i = normalize($W - cameraPos);
        reflected = reflect(i, n); refracted = refract(i, n, 0.66);""",
    "reflection back in world space": """
        out vec3 envCoord;
        --
        mat4 mv = view * model;
        vec3 n = normalize(<<transpose(inverse(mat3(mv)))|mat3(mv)>> * aNormal);
        envCoord = transpose(mat3(view)) * reflect(normalize((mv * $P).xyz), n);""",
    "sphere map": """
        out vec2 envUv;
        --
        vec3 n = normalize(<<normalMatrix * aNormal|mat3(modelView) * aNormal>>);
        vec3 r = reflect(normalize((modelView * $P).xyz), n);
        envUv = r.xy / (2.0 * length(r + vec3(0.0, 0.0, 1.0))) + 0.5;
        gl_Position = projection * modelView * $P;""",
    "cascades": """
        uniform mat4 cascades[3]; out vec4 shadowCoord[3]; out float depth;
        --
        for (int i = 0; i < 3; i++) shadowCoord[i] = cascades[i] * model * $P;
        depth = -(view * model * $P).z;""",
    "cascades that hold the model": """
        uniform mat4 lightMVP[3]; out vec4 lightSpacePos[3];
        --
        for (int i = 0; i < 3; i++) lightSpacePos[i] = lightMVP[i] * $P;
        gl_Position = mvp * $P;""",
    "shadow from view space": """
        uniform mat4 viewToShadow; out vec4 shadowCoord;
        --
        shadowCoord = viewToShadow * view * model * $P;""",
    "projector": """
        uniform mat4 projector; out vec4 projected;
        --
        projected = projector * <<model * $P|($P * model)>>;""",
    "clip distance": """
        --
        gl_ClipDistance[0] = dot(<<model * $P|?$P|model * vec4(aPos, 0.0)>>, clipPlane);""",
    "point size": """
        --
        vec4 p = <<view * model * $P|view * $P>>;
        gl_PointSize = clamp(width * 300.0 / length(p.xyz), 1.0, 64.0);""",
    "point size by scale": """
        --
        gl_PointSize = width * length(model[0].xyz) / gl_Position.w;""",
    "tangent space by dot products": """
        out vec3 toLight, halfway;
        --
        vec3 n = normalize(<<normalMatrix * aNormal|mat3(modelView) * aNormal>>);
        vec3 t = normalize(<<mat3(modelView) * aTangent.xyz|normalMatrix * aTangent.xyz|aTangent.xyz>>);
        vec3 b = cross(n, t) * aTangent.w, p = (modelView * $P).xyz;
        vec3 l = normalize(lightPos - p), h = normalize(l - normalize(p));
        toLight = vec3(dot(l, t), dot(l, b), dot(l, n));
        halfway = vec3(dot(h, t), dot(h, b), dot(h, n));
        gl_Position = projection * vec4(p, 1.0);""",
    "tangent space for many lights": """
        uniform vec3 lightPositions[2]; out vec3 toLights[2];
        --
        vec3 t = normalize(<<$M * aTangent.xyz|$N * aTangent.xyz>>);
        vec3 b = normalize(<<$M * aBitangent|$N * aBitangent>>);
        mat3 tbn = transpose(mat3(t, b, normalize(<<$N * aNormal|$M * aNormal>>)));
        for (int i = 0; i < 2; i++) toLights[i] = tbn * (lightPositions[i] - $W);""",
    "frame in rows": """
        out vec4 row0, row1, row2;
        --
        vec3 n = normalize(<<$N * aNormal|$M * aNormal>>), t = normalize(<<$M|$N>> * aTangent.xyz);
        vec3 b = cross(n, t) * aTangent.w, p = $W;
        row0 = vec4(t.x, b.x, n.x, p.x); row1 = vec4(t.y, b.y, n.y, p.y); row2 = vec4(t.z, b.z, n.z, p.z);""",
    "frame from the normal alone": """
        out mat3 basis;
        --
        vec3 n = normalize(<<$N * aNormal|$M * aNormal>>), t = normalize(cross(n, vec3(0.0, 1.0, 0.0)));
        basis = mat3(t, cross(n, t), n);""",
    "frame made in object space": """
        out vec3 toLight;
        --
        vec3 t = normalize(cross(aNormal, vec3(0.0, 1.0, 0.0)));
        vec3 T = normalize($M * t), N = normalize(<<$N * aNormal|$M * aNormal>>);
        toLight = (lightPos - $W) * mat3(T, cross(N, T), N);""",
    "texture coordinates from positions": """
        out vec2 planar, tiled; out vec3 cube, blend; out float height;
        --
        planar = aPos.xz * 0.5 + 0.5; tiled = $W.xz / 8.0 + time; cube = normalize(aPos);
        blend = abs(aNormal) / dot(abs(aNormal), vec3(1.0)); height = aPos.y;""",
    "triplanar weights": """
        out vec3 blend;
        --
        blend = pow(abs(normalize(<<$N * aNormal|$M * aNormal>>)), vec3(4.0));""",
    "texture coordinates that keep their scale": """
        out vec2 coords; out vec3 scaled;
        --
        vec3 s = vec3(length(model[0].xyz), length(model[1].xyz), length(model[2].xyz));
        coords = aUv * s.xy; scaled = aPos * s;""",
    "the model matrix and its parts": """
        out mat4 toWorld; out mat3 turn; out vec3 origin, up, fromOrigin; out float away;
        --
        toWorld = model; turn = $N; origin = model[3].xyz; up = $M * vec3(0.0, 1.0, 0.0);
        fromOrigin = $W - origin; away = distance(cameraPos, (model * vec4(0.0, 0.0, 0.0, 1.0)).xyz);""",
    "the eye in object space": """
        out vec3 rayOrigin, rayDir;
        --
        rayOrigin = (inverse(view * model) * vec4(0.0, 0.0, 0.0, 1.0)).xyz;
        rayDir = aPos - rayOrigin;""",
    "screen coordinates": """
        uniform vec2 resolution; out vec2 screenUv, pixel; out vec4 grab; out float logDepth;
        --
        screenUv = gl_Position.xy / gl_Position.w * 0.5 + 0.5; pixel = screenUv * resolution;
        grab = vec4((gl_Position.xy + gl_Position.w) * 0.5, gl_Position.zw);
        logDepth = log2(max(1e-6, 1.0 + gl_Position.w));""",
    "motion vectors": """
        out vec2 velocity;
        --
        gl_Position = mvp * $P;
        vec4 before = prevMvp * $P;
        velocity = gl_Position.xy / gl_Position.w - before.xy / before.w;""",
    "motion in world space": """
        uniform mat4 prevModel; out vec3 motion; out float stretch;
        --
        motion = $W - (prevModel * $P).xyz;
        stretch = dot(motion, normalize($N * aNormal));""",
    "outline in object space": """
        out float fog;
        --
        vec4 p = view * model * vec4(aPos + aNormal * width, 1.0);
        fog = -p.z; gl_Position = projection * p;""",
    "outline in world space": """
        --
        vec3 n = normalize(<<$N * aNormal|$M * aNormal>>);
        gl_Position = projection * view * vec4($W + n * width, 1.0);""",
    "outline in clip space": """
        --
        gl_Position = projection * modelView * $P;
        vec3 n = <<normalMatrix * aNormal|mat3(modelView) * aNormal>>;
        gl_Position.xy += normalize((projection * vec4(n, 0.0)).xy) * 0.01 * gl_Position.w;""",
    "shadow with a normal offset": """
        out vec4 shadowCoord;
        --
        vec3 n = normalize(<<$N * aNormal|$M * aNormal>>);
        shadowCoord = lightSpace * vec4($W + n * width, 1.0);""",
    "lit wave": """
        out float shade;
        --
        vec4 p = model * vec4(aPos + vec3(0.0, 0.2 * sin(aPos.x + time), 0.0), 1.0);
        shade = max(dot(normalize(<<$N * aNormal|$M * aNormal>>), lightDir), 0.0);
        gl_Position = projection * view * p;""",
    "wave lit by a lamp": """
        out float shade;
        --
        vec4 p = model * vec4(aPos + vec3(0.0, 0.2 * sin(aPos.x + time), 0.0), 1.0);
        shade = max(dot(normalize(<<$N * aNormal|?$M * aNormal>>), normalize(lightPos - p.xyz)), 0.0);
        gl_Position = projection * view * p;""",
    "lit sphere": """
        out float shade;
        --
        vec3 n = normalize(<<$N * aPos|?$M * aPos>>);
        shade = max(dot(n, lightDir), 0.0);""",
    "lit packed normal": """
        out float shade;
        --
        shade = max(dot(normalize(<<$N|?$M>> * (aNormal * 2.0 - 1.0)), lightDir), 0.0);""",
    "lit terrain": """
        uniform sampler2D heights; out float shade;
        --
        vec3 n = normalize(texture(heights, aUv).xyz * 2.0 - 1.0);
        shade = max(dot(normalize(<<$N * n|?$M * n>>), lightDir), 0.0);""",
    "skinned": """
        uniform mat4 bones[32]; out float shade;
        --
        mat4 skin = aWeights.x * bones[aJoints.x] + aWeights.y * bones[aJoints.y]
                  + aWeights.z * bones[aJoints.z] + aWeights.w * bones[aJoints.w];
        vec4 p = model * skin * $P;
        vec3 n = <<transpose(inverse(mat3(model * skin)))|$N|mat3(model * skin)>> * aNormal;
        shade = max(dot(normalize(n), normalize(lightPos - p.xyz)), 0.0);
        gl_Position = viewProjection * p;""",
    "instanced": """
        out vec3 shade;
        --
        vec4 p = instanceMatrix * $P;
        vec3 n = <<transpose(inverse(mat3(instanceMatrix))) * aNormal|mat3(instanceMatrix) * aNormal|?aNormal>>;
        shade = lightColor * max(dot(normalize(n), lightDir), 0.0);
        gl_Position = viewProjection * p;""",
    "instanced by offset and scale": """
        in vec3 instanceOffset; in float instanceScale; out float shade, fog;
        --
        vec3 p = aPos * instanceScale + instanceOffset;
        shade = max(dot(aNormal, normalize(lightPos - p)), 0.0); fog = distance(p, cameraPos);
        gl_Position = viewProjection * vec4(p, 1.0);""",
    "instanced by quaternion": """
        in vec3 instanceOffset; in vec4 instanceRotation; out float shade;
        vec3 turn(vec4 q, vec3 v) { return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v); }
        --
        vec3 p = turn(instanceRotation, aPos) + instanceOffset;
        shade = max(dot(<<turn(instanceRotation, aNormal)|aNormal>>, normalize(lightPos - p)), 0.0);
        gl_Position = viewProjection * vec4(p, 1.0);""",
    "no model matrix": """
        out float shade;
        --
        shade = max(dot(aNormal, normalize(lightPos - aPos)), 0.0);
        gl_Position = viewProjection * $P;""",
    "particle with no model matrix": """
        in vec2 corner; out float fog;
        --
        vec4 p = view * $P + vec4(corner, 0.0, 0.0);
        fog = length(p.xyz); gl_Position = projection * p;""",
    "grid that follows the eye": """
        const vec2 corners[4] = vec2[](vec2(-1, -1), vec2(1, -1), vec2(-1, 1), vec2(1, 1));
        --
        vec2 p = corners[gl_VertexID % 4] * 100.0 + cameraPos.xz;
        gl_Position = viewProjection * vec4(p.x, 0.0, p.y, 1.0);""",
    "shadow offset in object space": """
        out vec4 shadowCoord;
        --
        shadowCoord = lightSpace * model * vec4(aPos + 0.02 * aNormal, 1.0);""",
    "there and back": """
        out vec3 local;
        --
        local = (inverse(model) * vec4($W, 1.0)).xyz;""",
    "seam in object space": """
        out float shade;
        --
        shade = aPos.y > 20.0 ? 0.0 : dot(normalize($N * aNormal), lightDir);""",
    "skin that only the position has": """
        uniform mat4 bones[32]; out vec2 decal; out float fog;
        --
        mat4 skin = aWeights.x * bones[aJoints.x] + aWeights.y * bones[aJoints.y]
                  + aWeights.z * bones[aJoints.z] + aWeights.w * bones[aJoints.w];
        decal = $W.xz;
        fog = distance(cameraPos, (<<model * skin * $P|model * $P>>).xyz);
        gl_Position = viewProjection * model * skin * $P;""",
    "matrices by rows": """
        out float shade;
        --
        vec4 p = $P * model;
        vec3 n = normalize(<<aNormal * transpose(inverse(mat3(model)))|aNormal * mat3(model)>>);
        shade = max(dot(n, normalize(lightPos - p.xyz)), 0.0);
        gl_Position = p * view * projection;""",
    "sky box on one side of a switch": """
        uniform bool drawSky; out vec3 lookUp;
        --
        vec3 n = normalize(<<$N * aNormal|$M * aNormal>>);
        lookUp = drawSky ? aPos : refract(normalize($W - cameraPos), n, 0.7);""",
    "a mode that no random value turns on": """
        struct Light { int type; vec3 position; }; uniform Light lights[2]; uniform int flags;
        out float shade;
        --
        vec3 n = normalize(<<$N|$M>> * aNormal); shade = 1.0;
        if ((flags & 16) != 0 && lights[1].type == 5) shade = dot(n, lights[1].position - $W);""",
    "an inverse of its own": """
        out float shade;
        --
        mat3 m = $M, c = mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])) / determinant(m);
        shade = max(dot(normalize(<<c * aNormal|aNormal * c>>), lightDir), 0.0);""",
    "a normal that must be of unit length": """
        out float shade, other;
        --
        shade = max(dot(<<normalize($N * aNormal)|$N * aNormal>>, lightDir), 0.0);
        other = max(dot(<<normalize(normalMatrix * aNormal)|?normalMatrix * aNormal>>, lightDir), 0.0);""",
    "fur": """
        out float shade;
        --
        vec4 p = model * vec4(aPos + aNormal * width, 1.0);
        shade = max(dot(normalize(<<$N|$M>> * aNormal), normalize(lightPos - p.xyz)), 0.0);
        gl_Position = projection * view * p;""",
    "fixed function": """
        #version 120
        --
        vec4 p = gl_ModelViewMatrix * gl_Vertex;
        vec3 n = normalize(<<gl_NormalMatrix * gl_Normal|mat3(gl_ModelViewMatrix) * gl_Normal|gl_Normal>>);
        vec3 l = normalize(gl_LightSource[0].position.xyz - p.xyz);
        gl_FrontColor = gl_FrontLightProduct[0].diffuse * max(dot(n, l), 0.0);
        gl_TexCoord[0] = gl_TextureMatrix[0] * gl_MultiTexCoord0;
        gl_TexCoord[1] = vec4(dot(p, gl_EyePlaneS[1]), dot(gl_Vertex, gl_ObjectPlaneT[1]), 0.0, 1.0);
        gl_FogFragCoord = abs(p.z); gl_ClipVertex = p;
        gl_Position = ftransform();""",
    "fixed-function shadow": """
        #version 120
        varying vec4 shadowCoord; varying float glint;
        --
        shadowCoord = gl_TextureMatrix[7] * gl_Vertex;
        vec3 n = normalize(<<gl_NormalMatrix * gl_Normal|?(gl_ModelViewMatrix * vec4(gl_Normal, 0.0)).xyz>>);
        glint = pow(max(dot(n, gl_LightSource[0].halfVector.xyz), 0.0), gl_FrontMaterial.shininess);
        gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex;""",
    "mediump": """
        #version 300 es
        precision mediump float;
        out lowp vec4 shade; out float fog;
        --
        vec3 p = (modelView * $P).xyz;
        vec3 n = normalize(<<normalMatrix * aNormal|mat3(modelView) * aNormal>>);
        vec3 l = normalize(lightPos - p);
        shade = aColor * (max(dot(n, l), 0.0) + pow(max(dot(reflect(-l, n), normalize(-p)), 0.0), 16.0));
        fog = exp(-density * length(p));
        gl_Position = projection * vec4(p, 1.0);""",
}


def shaders(kind):
    """The right shader, and each wrong twin with the line that is wrong, or None for a question."""
    text = _whole(KINDS[kind])
    places = list(_CHOICE.finditer(text))

    def twin(place=None, wrong=""):
        return _CHOICE.sub(lambda m: wrong if m.start() == place else m[1].split("|")[0], text)

    wrong = [
        (
            twin(place.start(), choice.removeprefix("?")),
            None if choice.startswith("?") else text.count("\n", 0, place.start()) + 1,
        )
        for place in places
        for choice in place[1].split("|")[1:]
    ]
    return twin(), wrong


def _whole(sketch):
    for short, meaning in _SHORT.items():
        sketch = sketch.replace(short, meaning)
    lines = [line.removeprefix(" " * 8) for line in sketch.split("\n")[1:]]
    head, body = lines[: lines.index("--")], lines[lines.index("--") + 1 :]
    if not re.search(r"gl_Position = ", sketch):
        body.insert(0, "gl_Position = projection * view * model * vec4(aPos, 1.0);")
    first = [line for line in head if line.startswith(("#version", "precision"))]
    named = set(re.findall(r"\w+", "\n".join(head + body)))
    usual = [f"{kind} {n};" for kind, names in _USUAL.items() for n in names.split() if n in named]
    own = [line for line in head if line not in first]
    return "\n".join([*(first or ["#version 330 core"]), *usual, *own, "void main() {", *body, "}"])
