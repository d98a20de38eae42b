- id: glsl-harness
  name: glsl-harness
  description: Check the project's GLSL vertex shaders on a real OpenGL driver.
  entry: glsl-harness check
  args: ["."]
  language: python
  # A change to an include or to the configuration can break any shader, so all are checked.
  pass_filenames: false
  # pre-commit lists no deleted file, so a commit that only deletes an include would match nothing.
  always_run: true
