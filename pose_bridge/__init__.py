"""Vendor robot poses as ROS 2 poses, frames and services.

Each name below is loaded when it is first used, so `import pose_bridge.msg` loads no numpy.
"""

from importlib import import_module as _import_module
from pkgutil import extend_path as _extend_path
from typing import TYPE_CHECKING

# A checkout that comes first on sys.path would hide the generated pose_bridge.msg and .srv.
__path__ = _extend_path(__path__, __name__)
__version__: str

_MODULES = {
    "calibration": "calibrate calibrate_images read_calibration write_calibration",
    "conversion": "PoseBridgeWarning convert format_text from_pose from_poses get_format "
    "parse_text to_pose to_poses",
    "conversion.saved.pose_list": "read_poses",
    "errors": "PoseBridgeError",
    "explanation": "explain",
    "geometry": "FrameTree Pose from_scipy to_scipy_rotation to_scipy_transform",
    "kinematics": "Unreachable all_solutions inverse_kinematics load_chain",
    "node.pose_messages": "from_message to_message",
}

__all__ = [
    "FrameTree",
    "Pose",
    "PoseBridgeError",
    "PoseBridgeWarning",
    "Unreachable",
    "all_solutions",
    "calibrate",
    "calibrate_images",
    "convert",
    "explain",
    "format_text",
    "from_message",
    "from_pose",
    "from_poses",
    "from_scipy",
    "get_format",
    "inverse_kinematics",
    "load_chain",
    "parse_text",
    "read_calibration",
    "read_poses",
    "to_message",
    "to_pose",
    "to_poses",
    "to_scipy_rotation",
    "to_scipy_transform",
    "write_calibration",
]

if TYPE_CHECKING:
    from pose_bridge.calibration import (
        calibrate,
        calibrate_images,
        read_calibration,
        write_calibration,
    )
    from pose_bridge.conversion import (
        PoseBridgeWarning,
        convert,
        format_text,
        from_pose,
        from_poses,
        get_format,
        parse_text,
        to_pose,
        to_poses,
    )
    from pose_bridge.conversion.saved.pose_list import read_poses
    from pose_bridge.errors import PoseBridgeError
    from pose_bridge.explanation import explain
    from pose_bridge.geometry import (
        FrameTree,
        Pose,
        from_scipy,
        to_scipy_rotation,
        to_scipy_transform,
    )
    from pose_bridge.kinematics import Unreachable, all_solutions, inverse_kinematics, load_chain
    from pose_bridge.node.pose_messages import from_message, to_message
else:  # Hidden from type checkers, which would take any misspelt name for one of these.

    def __getattr__(name: str) -> object:
        if name == "__version__":
            value = _import_module("pose_bridge.version").version()
        elif name in __all__:
            module = next(key for key, names in _MODULES.items() if name in names.split())
            value = getattr(_import_module(f"pose_bridge.{module}"), name)
        else:
            raise AttributeError(f"module 'pose_bridge' has no attribute {name!r}")
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, "__version__"} - {"TYPE_CHECKING"})
