"""A robot that a survey shows."""

from dataclasses import dataclass, field

from pose_bridge.cell.drivers.arms import DriverMatch
from pose_bridge.cell.drivers.driver import Driver
from pose_bridge.cell.drivers.survey import Topic
from pose_bridge.cell.drivers.yaml_text import Value
from pose_bridge.conversion import Format


@dataclass(frozen=True)
class SeenRobot:
    """A robot with an arm in TF, a pose topic or both; or else with a `feed` between two `ends`."""

    driver: Driver
    arm: DriverMatch | None = None
    topic: Topic | None = None
    asked: Format | None = None
    """The format to answer in, where the user named another than the driver's."""
    settled: bool = True
    """Whether the graph showed the vendor. If not, the user's format did."""
    feed: dict[str, Value] = field(default_factory=dict)
    """The keys of a source from joints or from TF."""
    ends: tuple[str, str] = ("", "")
    caution: str = ""
