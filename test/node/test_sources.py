import re
import sys
import time

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Pose, PoseStamped
from harness import (
    ARM,
    HERE,
    LATCHED,
    SECOND,
    at_x,
    filled,
    numbers,
    stamp_of,
    stamped,
    time_of,
    values_of,
)
from oracles import assert_pose, kuka_matrix, ros_values
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float32MultiArray, Float64MultiArray, Int32MultiArray, String
from tf2_msgs.msg import TFMessage

from pose_bridge.msg import VendorPose

KUKA = [500.0, -200.0, 300.0, 30.0, 20.0, 10.0]
POSE = kuka_matrix(KUKA)
DRIVERS = {
    "xarm": ("xarm", "pose"),
    "techman": ("techman:m,rad", "tool_pose"),
    "doosan": ("doosan", "current_posx"),
    "dobot": ("dobot", ["x", "y", "z", "rx", "ry", "rz"]),
    "fairino": ("fairino", [f"cart_{axis}_cur_pos" for axis in "xyzabc"]),
    "fanuc": ("fanuc", "pose"),
    "jaka": ("jaka", [f"twist.{part}.{axis}" for part in ("linear", "angular") for axis in "xyz"]),
    "abb": ("abb", ["trans.x", "trans.y", "trans.z", "rot.q1", "rot.q2", "rot.q3", "rot.q4"]),
    "old_franka": ("franka", "o_t_ee"),
    "new_franka": ("ros", "o_t_ee"),
}


def source(name, format, **more):
    return ARM | {"topic": f"/{name}", "child": name, "format": format} | more


def test_the_messages_of_real_drivers(ros, driver_msgs):
    ros.spawn(sys.executable, HERE / "driver_msgs/publish.py", env=driver_msgs)
    sources = {name: source(name, f, fields=fields) for name, (f, fields) in DRIVERS.items()}
    ros.bridge(sources=sources, env=driver_msgs)
    for name in DRIVERS:
        heard = ros.poses(name)
        assert_pose(values_of(ros.wait(heard.copy)[0]), POSE, 1e-6, 1e-6)


def test_a_type_that_is_not_installed_disturbs_no_other_source(ros, driver_msgs):
    ros.spawn(sys.executable, HERE / "driver_msgs/publish.py", env=driver_msgs)
    ros.bridge(
        sources={n: source(n, DRIVERS[n][0], fields=DRIVERS[n][1]) for n in ("xarm", "jaka")}
    )
    assert ros.status("xarm", "driver_msgs/msg/RobotMsg of /xarm is not installed")["level"] == 2
    assert_pose(values_of(ros.wait(ros.poses("jaka").copy)[0]), POSE)


def test_standard_types_slices_and_both_qos_in_either_order(ros):
    shifted = numbers(9, 9, *KUKA)
    shifted.layout.data_offset = 2
    cases = {
        "f64": (numbers(*KUKA), "kuka", {}),
        "f32": (Float32MultiArray(data=KUKA), "kuka", {"type": "std_msgs/Float32MultiArray"}),
        "i32": (Int32MultiArray(data=[int(v) for v in KUKA]), "kuka", {}),
        "offset": (shifted, "kuka", {}),
        "sliced": (numbers(7, *KUKA, 8), "kuka", {"fields": "data[1:-1]"}),
        "pieces": (numbers(*KUKA[3:], *KUKA[:3]), "kuka", {"fields": ["data[3:]", "data[:3]"]}),
        "pose": (filled(Pose(), ros_values(POSE)), "ros", {}),
        "vendor": (VendorPose(format="kuka", values=KUKA), "auto", {}),
        "text": (String(data="{X 500, Y -200, Z 300, A 30, B 20, C 10}"), "auto", {}),
        "plain": (String(data="500;-200;300;30;20;10"), "kuka", {}),
    }

    def advertise(names):
        for name, qos in zip(names, [10, qos_profile_sensor_data] * 9, strict=False):
            publisher = ros.node.create_publisher(type(cases[name][0]), f"/{name}", qos)
            ros.node.create_timer(0.1, lambda p=publisher, m=cases[name][0]: p.publish(m))

    advertise(list(cases)[:4])
    ros.bridge(sources={name: source(name, f, **more) for name, (_, f, more) in cases.items()})
    advertise(list(cases)[4:])
    for name in cases:
        assert_pose(values_of(ros.wait(ros.poses(name).copy)[0]), POSE)


def test_one_robot_needs_no_file(ros):
    ros.bridge("-p", "format:=kuka", "-p", "topic:=/robot", "-p", "parent:=1")
    poses = ros.poses()
    ros.publisher(Float64MultiArray).publish(numbers(*KUKA))
    assert ros.wait(poses.copy)[0].header.frame_id == "1"
    assert_pose(values_of(poses[0]), POSE)


def test_stamp_rules_and_latency(ros):
    shared = {"topic": "/robot", "latency": 0.25}
    rules = {"default": {}, "receive": {"stamp": "receive"}, "header": {"stamp": "header"}}
    ros.bridge(
        sources={name: source(name, "ros", **shared, **rule) for name, rule in rules.items()}
    )
    default, receive, header = map(ros.poses, rules)
    robot = ros.publisher(PoseStamped)
    before = time.time_ns()
    for stamp in before - 100 * SECOND, 0:
        robot.publish(stamped(at_x(1), stamp))
    ros.wait(lambda: len(default) == len(receive) == 2 and header)
    assert stamp_of(default[0]) == stamp_of(header[0]) == before - 100 * SECOND - SECOND // 4
    for pose in default[1], *receive:
        assert before <= stamp_of(pose) + SECOND // 4 <= time.time_ns()
    assert re.search(r"10\d\.\d s behind", ros.status("header", "has no stamp")["message"])
    assert len(header) == 1


def test_a_stamp_far_in_the_future_never_reaches_tf(ros):
    ros.bridge(sources={"arm": ARM | {"format": "ros"}})
    tf, robot = ros.listen(TFMessage, "/tf"), ros.publisher(PoseStamped)
    robot.publish(stamped(at_x(1), time.time_ns() + 3600 * SECOND))
    ros.status("arm", "in the future", refused="1")
    robot.publish(stamped(at_x(2), time.time_ns()))
    assert [values_of(message.transforms[0])[0] for message in ros.wait(tf.copy)] == [2]


def test_hold_keeps_a_single_latched_report_alive(ros):
    ros.node.create_publisher(Float64MultiArray, "/robot", LATCHED).publish(numbers(*KUKA))
    ros.bridge(sources={"arm": ARM | {"hold": True, "timeout": 0.2}})
    tf = ros.listen(TFMessage, "/tf")
    later = time.time_ns() + SECOND
    ros.wait(lambda: tf and stamp_of(tf[-1].transforms[0]) > later)
    assert_pose(values_of(tf[-1].transforms[0]), POSE)
    assert ros.status("arm", "ok")["taken"] == "1"
    assert ros.call("lookup", parent="base", child="tool0", stamp=time_of(time.time_ns())).success


def test_simulated_time_and_a_bag_that_loops(ros):
    ros.bridge("-p", "use_sim_time:=true", sources={"arm": ARM})
    poses, robot = ros.poses(), ros.publisher(Float64MultiArray)
    clock, reports = ros.publisher(Clock, "/clock", 10), ros.listen(DiagnosticArray, "/diagnostics")
    robot.publish(numbers(*KUKA))
    ros.status("arm", "no time has come on /clock")
    for lap in 0, 1:
        for second, x in (100, 1000 * lap), (101, 1000 * lap + 100):
            clock.publish(Clock(clock=time_of(second * SECOND)))
            ros.wait(lambda s=second: reports and stamp_of(reports[-1]) == s * SECOND)
            if (lap, second) == (1, 100):
                assert "no pose" in ros.call("lookup", parent="base", child="tool0").message
            count = len(poses)
            robot.publish(numbers(x, 0, 0, 0, 0, 0))
            ros.wait(lambda n=count: len(poses) > n)
            assert stamp_of(poses[-1]) == second * SECOND
        found = ros.call("lookup", parent="base", child="tool0", stamp=time_of(100.5 * SECOND))
        assert_pose(values_of(found.pose), at_x(lap + 0.05))
