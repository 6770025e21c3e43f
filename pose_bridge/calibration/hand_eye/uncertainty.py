"""How well a camera's pose and the scale are known, whichever method estimated them."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pose_bridge.geometry.ops import Array

_DRAWS = 4000
_SIGNIFICANT = 3.0  # Standard deviations.
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Scale:
    """The factor by which the camera's distances must be multiplied to agree with the robot's."""

    value: float = 1.0
    deviation: float = 0.0
    """One standard deviation."""
    applied: bool = False
    """Whether the pose was fitted with this factor, and not with 1."""

    @property
    def differs(self) -> bool:
        """Whether the scale is further from 1 than noise explains."""
        return abs(self.value - 1.0) > _SIGNIFICANT * self.deviation + _ROUNDING


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Where the true pose may be, less the reported one.

    The six values are a position in metres and a rotation vector in radians, both in the pose's
    parent frame, as `batch.difference` gives them.
    """

    covariance: Array
    """(6, 6), of a fit in which the scale is free."""
    offset: Array = field(default_factory=lambda: np.zeros(6))
    """That fit's pose less the reported one. It is zero if that fit is the one reported."""
    freedom: float = 1000.0
    """The degrees of freedom behind `covariance`. With few, the region is wider."""

    @property
    def mean_square(self) -> Array:
        """(6, 6): the covariance about the reported pose."""
        return np.asarray(self.covariance + np.outer(self.offset, self.offset))

    @property
    def deviation(self) -> tuple[float, float]:
        """The root mean square error, in millimetres and degrees."""
        return _mm_and_degrees(np.sqrt(self.mean_square.diagonal().reshape(2, 3).sum(axis=1)))

    @property
    def noise_mm(self) -> float:
        """The part of `deviation` that would remain if the scale were applied."""
        return 1000.0 * math.sqrt(self.covariance.diagonal()[:3].sum())

    @property
    def offset_mm(self) -> float:
        return 1000.0 * float(np.linalg.norm(self.offset[:3]))

    @cached_property
    def region(self) -> tuple[float, float]:
        """The millimetres and degrees that both hold the true pose with a probability of 95%.

        The lengths of a shifted Student's t have no closed form, so they are drawn, from a fixed
        seed. Both limits stand at the same quantile of their own length.
        """
        rng = np.random.default_rng(0)
        variances, axes = np.linalg.eigh(self.covariance)
        draws = rng.normal(size=(_DRAWS, 6)) @ (axes * np.sqrt(variances.clip(0.0)) @ axes.T)
        draws /= np.sqrt(rng.chisquare(self.freedom, (_DRAWS, 1)) / self.freedom)
        lengths = np.linalg.norm((draws + self.offset).reshape(-1, 2, 3), axis=2)
        ranks = lengths.argsort(axis=0).argsort(axis=0).max(axis=1)
        return _mm_and_degrees(np.sort(lengths, axis=0)[int(np.quantile(ranks, 0.95))])

    def __repr__(self) -> str:
        return "<Uncertainty: {:.2g} mm and {:.2g} degrees RMS>".format(*self.deviation)


def _mm_and_degrees(sizes: Array) -> tuple[float, float]:
    return 1000.0 * float(sizes[0]), math.degrees(sizes[1])
