"""What a running program sends to its shaders. docs/trace.md describes it.

`recording` runs the program, `reading` gives its calls, and `state`, `programs` and `buffers`
follow them. `parts` says what each uniform is for, `judging` holds its values to the rules in
`shapes` and `agreement`, and `shortcuts` checks the shader for them. `verdicts` joins the two for
one shader. `checking` leads a whole trace, and `uniforms` one set of values from a test.
"""
