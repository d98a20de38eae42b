"""Ends as its first argument says, and prints the others."""

import os
import sys
import time

from common import CAMERA, MODEL, Scene, context, pose

how, *others = sys.argv[1:]
scene = Scene(context(), how)
if how != "idle":
    for degrees in range(200):
        model = pose(degrees, (1, 2, 3))
        scene.draw(model=MODEL.T if how.startswith("wrong") else model, **CAMERA)
print(os.getpid(), others, flush=True)
if how.endswith("crash"):
    os.abort()
if how == "wait":
    time.sleep(120)
