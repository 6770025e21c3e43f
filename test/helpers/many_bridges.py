"""Run a bridge for each cell file in one process. NAME.yaml gets the namespace and TF of /NAME."""

import sys
from pathlib import Path

from pose_bridge.node.bridge import BridgeNode
from pose_bridge.node.runner import running

with running([]) as runner:
    for path in map(Path, sys.argv[1:]):
        words = ["--ros-args", "-p", f"config:={path}", "-r", f"__ns:=/{path.stem}"]
        words += ["-r", "/tf:=tf", "-r", "/tf_static:=tf_static"]
        runner.add(BridgeNode(cli_args=words))
    runner.spin()
