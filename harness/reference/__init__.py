"""The formulas, and a scene as they see it: bounded inputs, and the matrices between spaces."""
