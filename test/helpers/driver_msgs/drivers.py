"""Publish as the drivers of driver_graphs.py do, for at most five minutes.

drivers.py NAME       that driver, with its default names
drivers.py crowd      every driver on one /tf, each with a namespace and a prefix
drivers.py apart      every driver with its default names, and its TF under /NAME
"""

import sys
import time
from functools import reduce

import rclpy
from driver_graphs import GRAPHS, crowd
from harness import LATCHED, tf_message, time_of
from oracles import ros_values
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from pose_bridge.node.transport.message_types import message_class


def transforms(graph, moving):
    links = [(ros_values(pose), 0, a, b) for a, b, pose, moves in graph.links if moves == moving]
    return TFMessage(transforms=[tf_message(*link).transforms[0] for link in links])


def pose_message(sent):
    message = message_class(sent.type)()
    for path, value in sent.fields.items():
        *above, last = path.split(".")
        setattr(reduce(getattr, above, message), last, value)
    if sent.frame_id is not None:
        message.header.frame_id = sent.frame_id
    return message


def advertise(node, graph, tf):
    """Send what is latched, and yield each publisher with the message that it repeats."""

    def publisher(message, topic, best_effort=False):
        qos = qos_profile_sensor_data if best_effort else 100
        return node.create_publisher(type(message), topic, qos), message

    if graph.has_urdf:
        topic = f"{graph.namespace}/robot_description"
        node.create_publisher(String, topic, LATCHED).publish(String(data=graph.urdf()))
        static = node.create_publisher(TFMessage, f"{tf}/tf_static", LATCHED)
        static.publish(transforms(graph, moving=False))
    if graph.links:
        yield publisher(transforms(graph, moving=True), f"{tf}/tf")
    if graph.joints:
        state = JointState(name=graph.joints, position=[0.0] * len(graph.joints))
        yield publisher(state, graph.joint_topic, graph.joints_best_effort)
    if graph.sent:
        yield publisher(pose_message(graph.sent), graph.sent.topic, graph.sent.best_effort)


def main(which):
    if which == "crowd":
        graphs = [(graph, "") for graph in crowd()]
    elif which == "apart":
        graphs = [(graph, f"/{name}") for name, graph in GRAPHS.items()]
    else:
        graphs = [(GRAPHS[which], "")]
    rclpy.init()
    node = rclpy.create_node("drivers")
    repeated = [pair for graph, tf in graphs for pair in advertise(node, graph, tf)]
    print("ready", flush=True)
    for _ in range(3000):
        stamp = time_of(time.time_ns())
        for publisher, message in repeated:
            for part in getattr(message, "transforms", [message]):
                if hasattr(part, "header"):
                    part.header.stamp = stamp
            publisher.publish(message)
        time.sleep(0.1)


main(sys.argv[1])
