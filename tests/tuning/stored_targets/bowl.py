import random

INPUTS, OUTPUTS = {"x": (0, 1)}, {"y": (0, 1)}


def cost(controller, case, seed):
    x = random.Random(seed).random()
    return 1 + (controller.infer([x])[0, 0] - x * x) ** 2
