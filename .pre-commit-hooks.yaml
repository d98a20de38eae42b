- id: glsl-harness
  name: glsl-harness
  description: Check the project's GLSL vertex shaders on a real OpenGL driver.
  entry: glsl-harness check
  args: ["."]
  language: python
  # A change to an include or to the configuration can break any shader, so all are checked.
  pass_filenames: false
  files: '(?i)(\.(vert|vs|vsh|vertex|vertexshader|glslv|glsl|essl|vp|shader|fx|inc|glh|harness\.toml|html?|vue|svelte|[cm]?[jt]sx?|py|c|cc|cpp|cxx|h|hpp|java|kt|cs|go|rs)|(^|/)(glsl-harness|pyproject)\.toml)$'
