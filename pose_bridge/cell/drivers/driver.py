"""The shape of a row in the table of drivers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PoseTopic:
    """A topic on which a driver sends the controller's own pose of the active tool."""

    name: str
    """How the topic's name ends, in whole words."""
    type: str
    """The message type, without its package."""
    format: str
    fields: tuple[str, ...] = ()
    flange_fields: tuple[str, ...] = ()
    """Where the same message holds the flange's pose."""
    child: str = ""
    """The tool's frame, if the driver itself puts this pose on TF."""
    names_base: bool = False
    """Whether the frame_id is the controller's base. Otherwise it is only an alias."""
    shared: bool = False
    """Whether other vendors' drivers have this topic too."""
    note: str = ""


@dataclass(frozen=True)
class Driver:
    """A robot driver. Frames and joints are named without the prefix of a launch file."""

    name: str
    title: str
    pendant: str
    """The format that the pendant shows."""
    base: str
    flange: str = ""
    """The frame at the controller's flange; empty if the URDF has none."""
    last_link: str = ""
    """The frame by which to find the arm in TF, where there is no `flange`."""
    tool: str = ""
    """A pattern for the frame of the controller's tool, which must then be in TF."""
    origin: str = ""
    """Where TF lacks the controller's base: the child of `base` at whose origin it lies."""
    joints: tuple[str, ...] = ()
    """Enough of the joints' names to recognise the driver."""
    prefix: str = ""
    """A pattern that the prefix must hold."""
    distinct: bool = False
    """Whether these frames and joints are enough to settle the vendor."""
    marks: str = ""
    """A pattern for the start of a word that only this vendor uses: in a robot's name, a
    hardware plugin, a package of messages, a namespace or a link."""
    topic: PoseTopic | None = None
    motion: str = ""
    """The format in which the robot takes a goal, if not the pendant's."""
    compare: str = "Select the base frame and a tool of all zeros."
    """What to select on the pendant to see the pose that TF gives."""
    note: str = ""
    unconfirmed: str = ""
