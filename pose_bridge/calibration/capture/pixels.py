"""A camera's topics, and their Image or CompressedImage as grey pictures."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
import numpy.typing as npt

from pose_bridge.calibration.images.opencv import load_opencv
from pose_bridge.errors import PoseBridgeError, quoted

Grey: TypeAlias = npt.NDArray[np.uint8]

_TYPES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
# Bytes in a pixel, and OpenCV's conversion. It names a Bayer pattern from the second row on.
_ENCODINGS = {
    **dict.fromkeys(["mono8", "8UC1"], (1, "")),
    **dict.fromkeys(["mono16", "16UC1"], (2, "")),
    **dict.fromkeys(["bgr8", "8UC3"], (3, "BGR2GRAY")),
    **dict.fromkeys(["bgra8", "8UC4"], (4, "BGRA2GRAY")),
    **dict.fromkeys(["yuv422", "uyvy"], (2, "YUV2GRAY_UYVY")),
    **dict.fromkeys(["yuv422_yuy2", "yuyv"], (2, "YUV2GRAY_YUY2")),
    "rgb8": (3, "RGB2GRAY"),
    "rgba8": (4, "RGBA2GRAY"),
    "bayer_rggb8": (1, "BayerBG2GRAY"),
    "bayer_bggr8": (1, "BayerRG2GRAY"),
    "bayer_gbrg8": (1, "BayerGR2GRAY"),
    "bayer_grbg8": (1, "BayerGB2GRAY"),
}


class Topics(NamedTuple):
    image: str
    info: str
    rectified: bool

    @classmethod
    def beside(cls, image: str, info: str | None) -> "Topics":
        """By image_transport's names: camera_info stands beside image_raw and image_rect."""
        folder, slash, name = image.removesuffix("/compressed").rpartition("/")
        words = re.split("[_/]", name if name != "image" else folder.rpartition("/")[2])
        rectified = "rect" in words or "rectified" in words
        return cls(image, info or f"{folder}{slash}camera_info", rectified)


class Image(Protocol):
    height: int
    width: int
    encoding: str
    is_bigendian: int
    step: int
    data: bytes


def picture_decoder(topic: str, type: str) -> Callable[[Any], tuple[Grey, str]]:
    """Make the function that decodes a message into its picture and its frame."""
    if type not in _TYPES:
        raise PoseBridgeError(f"{topic} holds {type}; expected {' or '.join(_TYPES)}")
    to_grey = from_image if type == _TYPES[0] else lambda message: from_compressed(message.data)
    return lambda message: (to_grey(message), message.header.frame_id.lstrip("/"))


def from_image(image: Image) -> Grey:
    if image.encoding not in _ENCODINGS:
        raise PoseBridgeError(
            f"the encoding {quoted(image.encoding)} is not read; known: {', '.join(_ENCODINGS)}"
        )
    size, conversion = _ENCODINGS[image.encoding]
    data, height, width = np.frombuffer(image.data, np.uint8), image.height, image.width
    if not data.size or image.step < width * size or data.size != height * image.step:
        raise PoseBridgeError(f"{data.size} bytes are no {width}x{height} {image.encoding} picture")
    pixels = np.array(data.reshape(height, -1)[:, : width * size]).reshape(height, width, size)
    if conversion:
        cv2 = load_opencv()
        return np.asarray(cv2.cvtColor(pixels, getattr(cv2, f"COLOR_{conversion}")), np.uint8)
    if size == 1:
        return pixels[..., 0]
    deep = pixels.view(">u2" if image.is_bigendian else "<u2")[..., 0]
    return np.asarray(deep * (255.0 / max(int(deep.max()), 1)), np.uint8)


def from_compressed(data: bytes) -> Grey:
    cv2, packed = load_opencv(), np.frombuffer(data, np.uint8)
    flags = cv2.IMREAD_GRAYSCALE | cv2.IMREAD_IGNORE_ORIENTATION
    if not packed.size or (picture := cv2.imdecode(packed, flags)) is None:
        raise PoseBridgeError("the compressed picture is not a JPEG or PNG that OpenCV reads")
    return np.asarray(picture, np.uint8)
