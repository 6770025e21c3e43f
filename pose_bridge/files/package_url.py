"""Paths that are written as ROS writes them: package://NAME/PATH and file://PATH."""

import os
from pathlib import Path

from pose_bridge.errors import PoseBridgeError, quoted


def resolve_path(text: str, folder: str | Path) -> Path:
    """A plain path is relative to `folder`. A package is found as ament's index would find it."""
    if not text.startswith("package://"):
        return Path(folder, text.removeprefix("file://"))
    package, _, rest = text.removeprefix("package://").partition("/")
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        if os.path.isfile(Path(prefix, "share/ament_index/resource_index/packages", package)):
            return Path(prefix, "share", package, rest.lstrip("/"))
    raise PoseBridgeError(
        f"no package {quoted(package)} is installed; source its workspace, or give the file's path"
    )
