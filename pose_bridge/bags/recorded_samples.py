"""Feed a collector from a bag."""

from collections.abc import Callable
from types import SimpleNamespace

from pose_bridge.bags.bag import Bag
from pose_bridge.bags.player import Player
from pose_bridge.bridge import Bridge, Delivery
from pose_bridge.bridge.messages.transforms import read_stamp
from pose_bridge.bridge.source_follower import SourceFollower
from pose_bridge.calibration.capture.collector import Collector, Shot
from pose_bridge.calibration.capture.pixels import Topics, picture_decoder
from pose_bridge.errors import PoseBridgeError


def capture_from_bag(
    bag: Bag,
    follower: SourceFollower,
    topics: Topics,
    collector: Collector,
    done: Callable[[], bool],
) -> None:
    player = Player(bag, follower.cell, {})
    if follower.source.name in player.absent:
        raise PoseBridgeError(player.absent[follower.source.name])
    image, info = player.resolve(topics.image), player.resolve(topics.info)
    to_grey = picture_decoder(image, bag.require(image).type_name)

    def hear_picture(raw: bytes, delivery: Delivery) -> None:
        shot = Shot(read_stamp(raw), delivery.now, lambda: to_grey(bag.decode(image, raw)))
        collector.add_picture(shot)

    def hear_info(raw: bytes, _delivery: Delivery) -> None:
        fields = vars(bag.decode(info, raw))  # ROS 1 spells the matrices in capitals.
        collector.folder.set_camera_info(
            SimpleNamespace(**{k.lower(): v for k, v in fields.items()})
        )

    def after_tick(bridge: Bridge) -> None:
        for stamp, pose in follower.take(bridge.timebase.now):
            collector.add_pose(stamp, bridge.timebase.now, pose)
        player.stopped = done()

    player.also(image, hear_picture)
    player.also(info, hear_info)
    player.play(follower, after_tick)
