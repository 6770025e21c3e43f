"""The node of each release, as a program embeds it: under any of rclpy's executors."""

import threading

import pytest
import rclpy.executors
from geometry_msgs.msg import PoseStamped
from harness import ARM, CAMERA, HUNG, MOUNT, PICK, at_x, numbers, stamp_of, stamped, values_of
from oracles import assert_pose, kuka_matrix, released, ros_matrix
from rcl_interfaces.srv import ListParameters
from rclpy.parameter import Parameter
from std_msgs.msg import Float64MultiArray

from pose_bridge.msg import VendorPose
from pose_bridge.node.bridge import BridgeNode

KUKA = [500, 0, 300, 30, 20, 10]


def executor_class(name):
    if name == "EventsExecutor":
        reason = "this rclpy has no events executor"
        return pytest.importorskip("rclpy.experimental", reason=reason).EventsExecutor
    return getattr(rclpy.executors, name)


def awaits_services(ros, executor):
    """Early Jazzy's events executor cannot, so no release's services have worked under it."""

    async def echo(request, response):
        return response

    node = rclpy.create_node("probe", context=ros.context)
    node.create_service(ListParameters, "~/echo", echo)
    client = node.create_client(ListParameters, "~/echo")
    executor.add_node(node)
    assert client.wait_for_service(HUNG)
    try:
        executor.spin_until_future_complete(client.call_async(ListParameters.Request()), 10)
    except TypeError:
        return False
    finally:
        executor.remove_node(node)
        node.destroy_node()
    return True


@pytest.fixture(params=["SingleThreadedExecutor", "MultiThreadedExecutor", "EventsExecutor"])
def embedded(ros, request):
    executor, stop = executor_class(request.param)(context=ros.context), threading.Event()
    if not awaits_services(ros, executor):
        executor.shutdown()
        pytest.skip("this executor cannot await a service's callback")
    cell = {
        "sources": {"arm": ARM | {"twist": True, "output_format": "kuka"}},
        "frames": {"camera": CAMERA},
        "targets": {"pick": PICK},
    }
    config = Parameter("config", value=str(ros.write(cell)))
    node = BridgeNode(context=ros.context, parameter_overrides=[config])
    executor.add_node(node)

    def spin():
        while not stop.is_set():
            executor.spin_once(timeout_sec=0.05)

    thread = threading.Thread(target=spin)
    thread.start()
    yield node
    stop.set()
    thread.join()
    executor.remove_node(node)
    executor.shutdown()
    node.destroy_node()


def test_an_embedded_node_offers_what_was_released(ros, embedded):
    assert all(map(embedded.has_parameter, dict(released("parameters"))))
    topics = {p.topic_name: p.msg_type.__name__ for p in embedded.publishers}
    services = {s.srv_name.split("/")[-1]: s.srv_type.__name__ for s in embedded.services}
    assert set(released("topics")) <= topics.items()
    assert set(released("services")) <= services.items()
    assert embedded.settings.cell.sources[0].name == "arm" and "1 source" in embedded.summary()

    poses, picks = ros.poses(), ros.poses("pick")
    robot, camera = ros.publisher(Float64MultiArray), ros.publisher(PoseStamped, "/seen")
    robot.publish(numbers(*KUKA))
    assert_pose(values_of(ros.wait(poses.copy)[0]), kuka_matrix(KUKA))
    camera.publish(stamped(at_x(1), stamp_of(poses[0]), "camera"))
    expected = kuka_matrix(KUKA) @ kuka_matrix(MOUNT)
    assert_pose(values_of(ros.wait(picks.copy)[0]), expected @ ros_matrix(at_x(1)))
    assert_pose(values_of(ros.call("lookup", parent="base", child="camera").pose), expected)
    slow = VendorPose(text="p[-0.5,-0.2,0.4,0,3.14,0]")
    assert len(ros.call("inverse_kinematics", robot="ur5e", pose=slow).joints) == 6
