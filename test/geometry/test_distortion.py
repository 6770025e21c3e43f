"""A refused matrix is described. Each is built as a rotation times a known distortion."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pose_bridge.conversion import convert
from pose_bridge.geometry import Pose, PoseBridgeError, distortion

ROTATION = Rotation.from_euler("xyz", [31, 47, -112], degrees=True).as_matrix()
MIRRORED = "mirrored (one axis is reversed, or two are swapped)"


@pytest.fixture(autouse=True)
def outside_the_node(monkeypatch):
    """Another test may have made a node in this process."""
    monkeypatch.setattr(distortion, "_described", True)


def distorted(linear):
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([ROTATION @ linear, [0.5, -0.2, 0.3]])
    return matrix


def refusal(read, *arguments):
    with pytest.raises(PoseBridgeError) as caught:
        read(*arguments)
    return str(caught.value)


@pytest.mark.parametrize(
    ("linear", "words"),
    [
        (1000 * np.eye(3), "was scaled by 1000"),
        (0.001 * np.eye(3), "was scaled by 0.001"),
        (np.diag([1, 1.011, 1]), "was scaled by 1 1.011 1 in x y z"),
        (np.diag([2, 3, -4]), f"was scaled by 2 3 4 in x y z and {MIRRORED}"),
        (np.eye(3)[[1, 0, 2]], f"was {MIRRORED}"),
        ([[1, 0.03, 0], [0, 1, 0], [0, 0, 1]], "was sheared by 0.03 (y along x)"),
        ([[1, 0, -0.2], [0, 1, 0], [0, 0, 1]], "was sheared by -0.2 (z along x)"),
        ([[2, 0, 0], [0, 2, 1], [0, 0, 2]], "was scaled by 2 and sheared by 0.5 (z along y)"),
        (np.diag([1, 1, 0]), "its axes lie in one plane"),
        (np.zeros((3, 3)), "its axes lie in one plane"),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_refusal_says_how_in_python_and_in_the_command(cli, linear, words):
    matrix = distorted(linear)
    alone = refusal(Pose.from_matrix, matrix)
    assert alone.endswith(words)
    assert refusal(convert, [np.eye(4), np.eye(4), matrix], "matrix", "ros") == f"row 2: {alone}"
    assert refusal(convert, matrix.T.ravel(), "franka", "ros") == alone
    cli("convert", "--from", "matrix", "--to", "kuka", *matrix.ravel(), fails=alone)


def test_a_matrix_that_is_barely_refused_is_described_too():
    rng, refused = np.random.default_rng(0), 0
    for _ in range(500):
        try:
            Pose.from_matrix(distorted(np.eye(3) + rng.uniform(-0.012, 0.012, (3, 3))))
        except PoseBridgeError as error:
            refused += 1
            assert "was scaled by" in str(error) or "was sheared by" in str(error)
    assert refused > 100
