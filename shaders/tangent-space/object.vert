#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "similarity"
breaks-on = ["nonuniform-scale", "shear"]

[inputs]
eye = "eye in object"
point = "position"
normal = "normal"
tangent = "tangent"

[outputs]
to_eye = "view vector in tangent"
*/
// With the eye taken to object space once, on the CPU, the mesh's own frame serves and no vertex
// needs a matrix. The angles there are those of the world only under a similarity.
uniform vec3 eye;
in vec3 point;
in vec3 normal;
in vec4 tangent;
out vec3 to_eye;
void main() {
    to_eye = (eye - point) * mat3(tangent.xyz, cross(normal, tangent.xyz) * tangent.w, normal);
}
