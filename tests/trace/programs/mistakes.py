"""A scene for each mistake that a host can make. Its argument is `wrong` or `right`."""

import sys
import threading

import numpy as np
from common import CAMERA, MODEL, PLACE, PROJECTION, VIEW, Scene, columns, context, gl, pose
from numpy.linalg import inv

WRONG = sys.argv[1] == "wrong"
MATRICES = "uniform mat4 model, view, projection;"
LIT = f"{MATRICES} uniform mat3 normalMatrix; out vec3 vNormal;"
LIGHT = f"{PLACE} vNormal = normalMatrix * normal;"
SHORTCUT = (f"{MATRICES} out vec3 vNormal;", f"{PLACE} vNormal = mat3(model) * normal;")
EYE = (
    f"{MATRICES} uniform vec3 cameraPos; out vec3 toCamera;",
    f"{PLACE} toCamera = cameraPos - (model * p).xyz;",
)
ctx = context()


def either(wrong, right):
    return wrong if WRONG else right


def for_normals(matrix):
    return inv(matrix[:3, :3]).T


Scene(ctx, "rows").draw(model=either(MODEL.T, MODEL), **CAMERA)

scene = Scene(ctx, "flag")
gl("glUseProgram", scene.program.glo)
gl("glUniformMatrix4fv", scene.program["view"].location, 1, either(0, 1), columns(VIEW.T))
scene.draw(model=MODEL, projection=PROJECTION)

scene = Scene(
    ctx, "direct", "layout(location = 7) uniform mat4 projection; uniform mat4 model, view;"
)
gl("glUseProgram", 0)
gl("glProgramUniformMatrix4fv", scene.program.glo, 7, 1, either(1, 0), columns(PROJECTION))
scene.draw(model=MODEL, view=VIEW)

# With the camera straight ahead, a transposed product is a possible camera too.
ahead = PROJECTION @ pose(0, (0, 0, -3))
Scene(ctx, "ahead", "uniform mat4 mvp;", "gl_Position = mvp * p;").draw(mvp=either(ahead.T, ahead))

scene = Scene(ctx, "row-vectors", body="gl_Position = p * model * view * projection;")
scene.draw(model=either(MODEL, MODEL.T), view=VIEW.T, projection=PROJECTION.T)

block = "uniform mat4 model; layout(std140, row_major) uniform Frame { mat4 view, projection; };"
scene, buffer = Scene(ctx, "block", block), ctx.buffer(reserve=512)
scene.program["Frame"].binding = 2
buffer.write(columns(either(VIEW, VIEW.T)) + columns(PROJECTION.T), offset=256)
buffer.bind_to_uniform_block(2, offset=256, size=128)
scene.draw(model=MODEL)

block = "uniform mat4 model; layout(std140, binding = 3) uniform Frame { mat4 view, projection; };"
scene, buffer, staging = Scene(ctx, "mapped", block), ctx.buffer(reserve=128), ctx.buffer(bytes(64))
buffer.write_chunks(columns(VIEW), 0, 64, 1)
gl("glNamedBufferSubData", staging.glo, 0, 64, columns(either(PROJECTION.T, PROJECTION)))
ctx.copy_buffer(buffer, staging, write_offset=64)
buffer.bind_to_uniform_block(3)
scene.draw(model=MODEL)

scene = Scene(ctx, "unbound", block.replace("3", "4"))
ctx.buffer(columns(VIEW) + columns(PROJECTION)).bind_to_uniform_block(either(5, 4))
scene.draw(model=MODEL)

scene = Scene(
    ctx,
    "bones",
    "uniform mat4 bones[2], view, projection; in ivec4 joints; in vec4 weights;",
    "mat4 skin = weights.x * bones[joints.x] + weights.y * bones[joints.y]"
    " + weights.z * bones[joints.z] + weights.w * bones[joints.w];"
    "gl_Position = projection * view * skin * p;",
)
scene.draw(bones=columns(VIEW) + columns(either(MODEL.T, MODEL)), **CAMERA)

scene = Scene(
    ctx,
    "order",
    "uniform mat4 model, view, modelView, projection; out vec3 worldPos, viewPos;",
    "gl_Position = projection * modelView * p;"
    "worldPos = (model * p).xyz; viewPos = (view * model * p).xyz;",
)
scene.draw(model=MODEL, modelView=either(MODEL @ VIEW, VIEW @ MODEL), **CAMERA)

scene = Scene(ctx, "order-alone", "uniform mat4 mvp;", "gl_Position = mvp * p;")
scene.draw(mvp=either(MODEL @ VIEW @ PROJECTION, PROJECTION @ VIEW @ MODEL))

scene = Scene(ctx, "normal-matrix", LIT, LIGHT)
scene.draw(model=MODEL, normalMatrix=either(MODEL[:3, :3], for_normals(MODEL)), **CAMERA)

scene = Scene(ctx, "normal-transposed", LIT, LIGHT)
scene.draw(model=MODEL, normalMatrix=either(for_normals(MODEL).T, for_normals(MODEL)), **CAMERA)

scene = Scene(
    ctx,
    "inverse",
    f"{MATRICES} uniform mat4 inverseView; out vec3 toCamera;",
    f"{PLACE} toCamera = inverseView[3].xyz - (model * p).xyz;",
)
scene.draw(model=MODEL, inverseView=either(VIEW, inv(VIEW)), **CAMERA)

scene, turned = Scene(ctx, "stale", LIT, LIGHT), pose(50, (0, 0, 0), (1, 2, 3))
scene.draw(model=MODEL, normalMatrix=for_normals(MODEL), **CAMERA)
scene.draw(model=turned, **either({}, {"normalMatrix": for_normals(turned)}))

Scene(ctx, "eye", *EYE).draw(model=MODEL, cameraPos=either(VIEW, inv(VIEW))[:3, 3], **CAMERA)

scene = Scene(ctx, "stale-eye", *EYE)
scene.draw(model=MODEL, cameraPos=inv(VIEW)[:3, 3], **CAMERA)
moved = pose(10, (3, 0, -9))
scene.draw(view=moved, cameraPos=inv(either(VIEW, moved))[:3, 3])

Scene(ctx, "unset").draw(**either({}, {"model": MODEL}), **CAMERA)

scene = Scene(ctx, "late")
scene.draw(**either({}, {"model": MODEL}), **CAMERA)
scene.draw(model=MODEL)

Scene(ctx, "nan").draw(model=MODEL, view=VIEW * either(np.nan, 1), projection=PROJECTION)

scene = Scene(ctx, "swapped")
scene.draw(model=MODEL, view=either(PROJECTION, VIEW), projection=either(VIEW, PROJECTION))

scene = Scene(ctx, "shortcut", *SHORTCUT)
scene.draw(model=pose(30, (1, 2, 3), (2, 2, 2)), **CAMERA)
scene.draw(model=pose(40, (1, 2, 3), (either(2, 1), 1, 1)))

# The next two make their calls in turns, each in a context of its own.
near = Scene(ctx, "first-thread")
near.draw(model=MODEL, **CAMERA)


def other_thread():
    Scene(context(), "second-thread").draw(model=either(MODEL.T, MODEL), **CAMERA)


thread = threading.Thread(target=other_thread)
thread.start()
thread.join()
near.draw(model=pose(5, (1, 1, 1)), view=either(VIEW.T, VIEW))
