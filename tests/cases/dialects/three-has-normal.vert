// three.js defines HAS_NORMAL when the geometry has normals; the bug below is then live
varying vec3 vNormal;
void main() {
#ifdef HAS_NORMAL
  vNormal = mat3(modelViewMatrix) * normal;
#endif
  gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
}
// expect: fail. three.js defines HAS_NORMAL.
