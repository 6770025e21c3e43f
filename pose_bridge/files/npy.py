"""numpy's .npy, as lines of tab-separated numbers. Nothing is ever unpickled."""

import io
import math
import warnings
from collections.abc import Iterator

import numpy as np

from pose_bridge.errors import PoseBridgeError

MAGIC = b"\x93NUMPY"
_MAX_HEADER = 4096
_MAX_COLUMNS = 1000


def array_lines(raw: bytes) -> Iterator[str]:
    """A vector is one line, a matrix a line for each row, and a stack a line for each matrix."""
    file = io.BytesIO(raw[:_MAX_HEADER])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            first = np.lib.format.read_magic(file) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0
                if first
                else np.lib.format.read_array_header_2_0
            )
            shape, by_column, dtype = read(file)
    except Exception:  # numpy lets the errors of Python's tokenizer through.
        raise PoseBridgeError("the header of this .npy file is damaged") from None
    if dtype.kind not in "fiu":
        raise PoseBridgeError("the .npy file must hold real numbers; objects are never unpickled")
    count = math.prod(shape)
    if not shape or min(shape) < 1 or count * dtype.itemsize != len(raw) - file.tell():
        raise PoseBridgeError(f"the .npy file does not hold one array of the shape {shape}")
    flat = np.frombuffer(raw, dtype, count, file.tell())
    array = flat.reshape([size for size in shape if size > 1], order="F" if by_column else "C")
    if array.ndim > 2 and array.shape[1:] not in ((4, 4), (3, 4)):
        raise PoseBridgeError(f"expected rows of numbers or a stack of 4x4, got the shape {shape}")
    rows = array.reshape(len(array) if array.ndim > 1 else 1, -1)
    if rows.shape[1] > _MAX_COLUMNS:
        raise PoseBridgeError(f"too many columns: the limit is {_MAX_COLUMNS}")
    return ("\t".join(map(str, row.tolist())) + "\n" for row in rows)
