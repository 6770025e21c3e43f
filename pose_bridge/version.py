"""The version, which is written in package.xml alone."""

from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

from pose_bridge.errors import PoseBridgeError


def version() -> str:
    """From the checkout, else from the ROS prefix that holds this file, else as pip recorded it."""
    root = Path(__file__).absolute().parents[1]
    # A prefix keeps Python in lib/python3.x/site-packages, or under local/ on Humble.
    shares = [prefix / "share/pose_bridge" for prefix in root.parents[:4]]
    for folder in (root, *shares):
        if (path := folder / "package.xml").is_file():
            manifest = ElementTree.parse(path)
            if manifest.findtext("name") == "pose_bridge":
                return manifest.findtext("version", "").strip()
    try:
        return metadata.version("pose_bridge")
    except metadata.PackageNotFoundError:
        raise PoseBridgeError("this copy has no package.xml to tell its version") from None
