"""The ROS node: the only part of the package that imports ROS."""

from pkgutil import extend_path

import pose_bridge

# A checkout that comes first on sys.path would hide the generated pose_bridge.msg and .srv.
pose_bridge.__path__ = extend_path(pose_bridge.__path__, pose_bridge.__name__)
