"""A scene as the formulas see it: bounded inputs, and the matrices between spaces."""
