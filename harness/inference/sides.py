from .infer import infer


def infer_sides(shader, progress):
    return [infer(shader, progress)]
