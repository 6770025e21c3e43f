"""The verbs, grouped by what people come to do. Each is the module of its name."""

from typing import NamedTuple


class Verb(NamedTuple):
    does: str
    example: str
    """What follows the verb."""


GROUPS = {
    "Connect a robot and its cameras": {
        "demo": Verb("run the node with a simulated robot and camera, on loopback", "--duration 5"),
        "init": Verb(
            "write a cell file for the running drivers, or for a bag", "--output cell.yaml"
        ),
        "check": Verb("check a cell file, and list what it holds", "cell.yaml"),
        "view": Verb("draw a cell file as PNG or SVG", "cell.yaml --output cell.png"),
        "run": Verb("run the node for a cell file", "cell.yaml"),
        "status": Verb("show a live table of the running cell", "--once"),
    },
    "Calibrate a camera": {
        "board": Verb(
            "write a board as a PDF, at its true size", "chess:9x6:25mm --output board.pdf"
        ),
        "capture": Verb(
            "collect pictures and robot poses while you jog the robot",
            "cell.yaml --image /camera/image_raw --board chess:9x6:25mm --output shots",
        ),
        "calibrate": Verb(
            "find the camera's pose from pictures or tables",
            "--images shots --mount eye-in-hand --output hand_eye.yaml",
        ),
    },
    "Find out why a pose is wrong": {
        "echo": Verb("show a TF frame in the pendant's numbers, live", "base tool0 --to kuka"),
        "explain": Verb(
            "say why two readings of one pose differ",
            "--from kuka '500 0 300 30 20 10' '500 0 300 10 20 30'",
        ),
        "replay": Verb(
            "run a cell on a bag, with no ROS", "cell.yaml recording --output out --plot"
        ),
    },
    "Convert and compute": {
        "formats": Verb("list the pose formats", ""),
        "convert": Verb(
            "convert a pose, a table or a controller's program",
            "--from kuka --to fanuc 500 0 300 30 20 10",
        ),
        "compose": Verb(
            "multiply poses, left to right", "--from kuka '500 0 300 30 20 10' '0 0 100 0 0 0'"
        ),
        "invert": Verb("invert a pose", "--from kuka 500 0 300 30 20 10"),
        "apply": Verb(
            "map points, or a table of points or poses, through a pose",
            "--from kuka '500 0 300 90 0 0' '10 -20 30'",
        ),
        "robots": Verb("list the shipped arms", "kr210"),
        "fk": Verb(
            "joint values, or a log of them, to the tool's pose",
            "--robot ur5e --to ur 0 -1.57 1.57 -1.57 -1.57 0",
        ),
        "ik": Verb(
            "a pose, a table or a program to joint values",
            "--robot ur5e 'p[-0.5,-0.2,0.4,0,3.14,0]'",
        ),
    },
}
VERBS = {name: verb for group in GROUPS.values() for name, verb in group.items()}


def example(name: str) -> str:
    return f"pose-bridge {name} {VERBS[name].example}".rstrip()


def overview() -> str:
    lines = ["usage: pose-bridge VERB ...", "       pose-bridge --version"]
    for title, verbs in GROUPS.items():
        lines += ["", f"{title}:", *(f"  {name:<11}{verb.does}" for name, verb in verbs.items())]
    return "\n".join([*lines, "", "pose-bridge help VERB gives a verb's options and an example."])
