"""What each vendor's driver publishes for one known pose, and what its pendant then shows.

The names are those of docs/drivers.md. Nothing here comes from the package's table of drivers.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from oracles import kuka_matrix
from scipy.spatial.transform import Rotation

FLANGE = kuka_matrix([500, -200, 300, 30, 20, 10])
"""In the controller's base."""
TOOL = kuka_matrix([10, 20, 150, 15, -5, 25])
TCP = FLANGE @ TOOL
SAME = np.eye(4)
QUARTER = kuka_matrix([0, 0, 0, 0, -90, 0])

_ANGLES = {
    "kuka": (1000, "ZYX", True),
    "kuka_sunrise": (1000, "ZYX", False),
    "kawasaki": (1000, "ZYZ", True),
    "doosan": (1000, "ZYZ", True),
    "mecademic": (1000, "XYZ", True),
    "kinova": (1, "xyz", True),
    "xarm": (1000, "xyz", False),
    "techman:m,rad": (1, "xyz", False),
} | dict.fromkeys(
    ["fanuc", "yaskawa", "mitsubishi", "franka_app", "techman", "jaka", "dobot", "fairino"],
    (1000, "xyz", True),
)
_ANGLES["xarm:deg"] = (1000, "xyz", True)


def numbers_in(format, matrix):
    position, turn = matrix[:3, 3], Rotation.from_matrix(matrix[:3, :3])
    if format in _ANGLES:
        scale, axes, degrees = _ANGLES[format]
        parts = position * scale, turn.as_euler(axes, degrees)
    elif format in ("ur", "ur_pendant", "rotvec:mm"):
        parts = position * (1 if format == "ur" else 1000), turn.as_rotvec()
    elif format == "abb":
        q = np.roll(turn.as_quat(), 1)
        parts = position * 1000, q * np.sign(q[0])
    else:
        assert format == "ros"
        parts = position, turn.as_quat()
    return np.concatenate(parts).tolist()


def up(mm):
    return kuka_matrix([0, 0, mm, 0, 0, 0])


@dataclass(frozen=True)
class Sent:
    topic: str
    type: str
    fields: dict
    """Values by their paths in the message."""
    frame_id: str | None = None
    """None if there is no header."""
    best_effort: bool = False


@dataclass(frozen=True)
class Graph:
    pendant: str
    shows: np.ndarray
    links: list = field(default_factory=list)
    """Each is a parent, a child, the child's pose, and whether it moves."""
    joints: tuple = ()
    joint_topic: str = "/joint_states"
    plugin: str = "mock_components/GenericSystem"
    sent: Sent | None = None
    goal: str = ""
    """The format of its motion commands, if not the pendant's."""
    camera_on: np.ndarray = field(default_factory=lambda: FLANGE)
    namespace: str = ""
    has_urdf: bool = True
    joints_best_effort: bool = False

    def urdf(self):
        links = {name for link in self.links for name in link[:2]}
        return (
            '<robot name="cell">'
            + "".join(f'<link name="{name}"/>' for name in sorted(links))
            + "".join(f'<joint name="{name}"/>' for name in self.joints)
            + f"<ros2_control><hardware><plugin>{self.plugin}</plugin></hardware></ros2_control>"
            + "</robot>"
        )

    def moved(self, namespace, prefix):
        """The same driver, launched in a namespace and with a prefix."""
        sent = self.sent and replace(
            self.sent,
            topic=namespace + self.sent.topic,
            frame_id=self.sent.frame_id and prefix + self.sent.frame_id,
        )
        return replace(
            self,
            links=[(prefix + a, prefix + b, *rest) for a, b, *rest in self.links],
            joints=tuple(prefix + name for name in self.joints),
            joint_topic=namespace + self.joint_topic,
            sent=sent,
            namespace=namespace + self.namespace,
        )


def arm(root, first, last, root_T_base=SAME, last_T_flange=SAME, height=200):
    """Two moving links that bring the flange to FLANGE."""
    root_T_first = up(height) @ kuka_matrix([0, 0, 0, 40, 0, 0])
    root_T_last = root_T_base @ FLANGE @ np.linalg.inv(last_T_flange)
    first_T_last = np.linalg.inv(root_T_first) @ root_T_last
    return [(root, first, root_T_first, True), (first, last, first_T_last, True)]


def fixed(parent, child, pose=SAME):
    return [(parent, child, pose, False)]


def numbered(pattern, count=6):
    return tuple(pattern.format(n) for n in range(1, count + 1))


def spread(pattern, names, values):
    return {pattern.format(name): value for name, value in zip(names, values, strict=True)}


def pose_stamped(topic, **more):
    parts = [f"position.{a}" for a in "xyz"] + [f"orientation.{a}" for a in "xyzw"]
    fields = spread("pose.{}", parts, numbers_in("ros", TCP))
    return Sent(topic, "geometry_msgs/msg/PoseStamped", fields, "base", **more)


def kawasaki(height):
    links = arm("base_link", "link1", "link6", up(height), height=height)
    plugin = "khi_hardware/KhiHardwareInterface"
    return Graph("kawasaki", FLANGE, links, numbered("joint{}"), plugin=plugin)


_HALF_TURN = kuka_matrix([0, 0, 0, 180, 0, 0])
_JOINTS = numbered("joint_{}")
_INDUSTRIAL = (
    arm("base_link", "link_1", "link_6")
    + fixed("base_link", "base")
    + fixed("link_6", "flange", QUARTER)
    + fixed("flange", "tool0", QUARTER.T)
)
_DOOSAN = Graph(
    "doosan",
    FLANGE,
    arm("base_link", "link_1", "link_6"),
    _JOINTS,
    "/dsr01/joint_states",
    namespace="/dsr01",
)
_UR_JOINTS = ("shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")
_TWIST = [f"{part}.{axis}" for part in ("linear", "angular") for axis in "xyz"]

GRAPHS = {
    "ur": Graph(
        "ur_pendant",
        TCP,
        arm("base_link", "shoulder_link", "wrist_3_link", _HALF_TURN)
        + fixed("base_link", "base", _HALF_TURN)
        + fixed("wrist_3_link", "flange", QUARTER)
        + fixed("flange", "tool0", QUARTER.T)
        + [("base", "tool0_controller", TCP, True)],
        tuple(f"{name}_joint" for name in _UR_JOINTS),
        plugin="ur_robot_driver/URPositionHardwareInterface",
        sent=pose_stamped("/tcp_pose_broadcaster/pose"),
        goal="ur",
    ),
    "kuka": Graph(
        "kuka", FLANGE, _INDUSTRIAL, _JOINTS, plugin="kuka_rsi_driver::KukaRSIHardwareInterface"
    ),
    "kuka_lbr": Graph(
        "kuka_sunrise",
        FLANGE,
        arm("lbr_link_0", "lbr_link_1", "lbr_link_7", SAME, up(35))
        + fixed("lbr_link_7", "lbr_link_ee", up(35)),
        numbered("lbr_A{}", 7),
        "/lbr/joint_states",
        namespace="/lbr",
    ),
    "fanuc": Graph(
        "fanuc",
        FLANGE,
        arm("base_link", "J1_link", "flange", up(245), QUARTER)
        + fixed("base_link", "wbase", up(245))
        + fixed("flange", "fanuc_flange", QUARTER),
        numbered("J{}"),
    ),
    "fanuc_cur_cartesian": Graph(
        "fanuc",
        TCP,
        sent=Sent(
            "/fanuc/cur_cartesian",
            "driver_msgs/msg/CurCartesian",
            {"pose": numbers_in("fanuc", TCP)},
        ),
        camera_on=TCP,
        has_urdf=False,
    ),
    "abb": Graph(
        "abb", FLANGE, _INDUSTRIAL, _JOINTS, plugin="abb_hardware_interface/ABBSystemHardware"
    ),
    "yaskawa": Graph(
        "yaskawa",
        TCP,
        [
            ("world", "r1/base", up(100), True),
            ("r1/base", "r1/flange", FLANGE @ QUARTER, True),
            ("r1/flange", "r1/tool0", QUARTER.T, True),
            ("r1/flange", "r1/tcp_0", QUARTER.T @ TOOL, True),
        ],
        _JOINTS,
        has_urdf=False,
        joints_best_effort=True,
    ),
    "kawasaki_rs007l": kawasaki(360),
    "mitsubishi": Graph(
        "mitsubishi",
        FLANGE,
        arm("rv7frl_base", "rv7frl_shoulder", "rv7frl_hand_flange")
        + fixed("rv7frl_hand_flange", "rv7frl_default_tcp"),
        numbered("rv7frl_joint_{}"),
    ),
    "franka": Graph(
        "franka_app",
        TCP,
        fixed("base", "fr3_link0", up(80))
        + arm("fr3_link0", "fr3_link1", "fr3_link7", SAME, up(107))
        + fixed("fr3_link7", "fr3_link8", up(107)),
        numbered("fr3_joint{}", 7),
        "/franka/joint_states",
        sent=pose_stamped("/franka_robot_state_broadcaster/current_pose", best_effort=True),
    ),
    "kinova": Graph(
        "kinova",
        FLANGE,
        arm("base_link", "shoulder_link", "bracelet_link", SAME, up(61))
        + fixed("bracelet_link", "end_effector_link", up(61)),
        numbered("joint_{}", 7),
    ),
    "doosan": _DOOSAN,
    "doosan_older": Graph(
        "doosan",
        FLANGE,
        fixed("base", "base_0") + arm("base_0", "link1", "link6"),
        numbered("joint{}"),
    ),
    "doosan_tcp": replace(
        _DOOSAN,
        shows=TCP,
        sent=Sent(
            "/rt_topic/actual_tcp_position",
            "std_msgs/msg/Float32MultiArray",
            {"data": numbers_in("doosan", TCP)},
        ),
    ),
    "techman": Graph(
        "techman",
        TCP,
        arm("base", "link_1", "link_6") + fixed("link_6", "flange"),
        _JOINTS,
        sent=Sent(
            "/feedback_states",
            "driver_msgs/msg/FeedbackState",
            {
                "tool_pose": numbers_in("techman:m,rad", TCP),
                "tool0_pose": numbers_in("techman:m,rad", FLANGE),
            },
            "",
        ),
    ),
    "xarm": Graph(
        "xarm:deg",
        TCP,
        arm("link_base", "link1", "link6") + fixed("link6", "link_eef"),
        numbered("joint{}"),
        "/xarm/joint_states",
        sent=Sent(
            "/xarm/robot_states", "driver_msgs/msg/RobotMsg", {"pose": numbers_in("xarm", TCP)}, ""
        ),
        goal="xarm",
    ),
    "jaka": Graph(
        "jaka",
        TCP,
        joints=_JOINTS,
        joint_topic="/jaka_driver/joint_position",
        sent=Sent(
            "/jaka_driver/tool_position",
            "geometry_msgs/msg/TwistStamped",
            spread("twist.{}", _TWIST, numbers_in("jaka", TCP)),
            "",
        ),
        goal="rotvec:mm",
        camera_on=TCP,
        has_urdf=False,
    ),
    "dobot": Graph(
        "dobot",
        TCP,
        joints=numbered("joint{}"),
        joint_topic="/joint_states_robot",
        sent=Sent(
            "/dobot_msgs_v4/msg/ToolVectorActual",
            "driver_msgs/msg/ToolVectorActual",
            spread("{}", ["x", "y", "z", "rx", "ry", "rz"], numbers_in("dobot", TCP)),
        ),
        camera_on=TCP,
        has_urdf=False,
    ),
    "fairino": Graph(
        "fairino",
        TCP,
        sent=Sent(
            "/nonrt_state_data",
            "driver_msgs/msg/RobotNonrtState",
            spread("cart_{}_cur_pos", "xyzabc", numbers_in("fairino", TCP))
            | spread("flange_{}_cur_pos", "xyzabc", numbers_in("fairino", FLANGE)),
        ),
        has_urdf=False,
    ),
    "mecademic": Graph(
        "mecademic", FLANGE, arm("base_link", "link_1", "link_6"), numbered("meca_axis_{}")
    ),
}


def crowd():
    """Every driver at once, each in a namespace of its own and with a prefix."""
    return [graph.moved(f"/cell{n}", f"cell{n}_") for n, graph in enumerate(GRAPHS.values())]


def survey_of(*graphs, tf=""):
    """What node/graph_survey.py would make of these drivers."""
    from pose_bridge.cell.drivers import Description, Link, Survey, Topic

    topics, tree, descriptions, owners = [], {}, [], []
    for graph in graphs:
        tree |= {
            b: Link(a, moves, tuple(pose[:3, 3].tolist())) for a, b, pose, moves in graph.links
        }
        if graph.joints:
            kind = "sensor_msgs/msg/JointState"
            topics.append(Topic(graph.joint_topic, kind, fields=("name",), joints=graph.joints))
        if sent := graph.sent:
            fields = tuple(path.partition(".")[0] for path in sent.fields)
            topics.append(Topic(sent.topic, sent.type, fields=fields, frame_id=sent.frame_id or ""))
        if graph.has_urdf:
            name = f"{graph.namespace}/robot_description"
            owners.append(f"{graph.namespace}/robot_state_publisher")
            topics.append(Topic(name, "std_msgs/msg/String", publishers=(owners[-1],)))
            descriptions.append(Description.from_urdf(name, graph.urdf()))
    topics.append(Topic(f"{tf}/tf", "tf2_msgs/msg/TFMessage", publishers=tuple(owners)))
    return Survey(tuple(topics), {tf: tree}, tuple(descriptions), tuple(owners))
