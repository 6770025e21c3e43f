import numpy as np
from bag_writing import ETHZ_CELL, ethz_recording
from geometry_msgs.msg import PoseStamped
from harness import SECOND, stamp_of, values_of
from oracles import assert_pose
from yaml import safe_load

from pose_bridge.msg import VendorPose


def test_the_node_and_a_replay_give_the_same_poses(ros, cli):
    recording, cell = ethz_recording(), safe_load(ETHZ_CELL)
    bag = recording.write(ros.folder / "bag", part=slice(1200))
    cli("replay", ros.write(cell), bag, "--output", ros.folder)
    arm = np.loadtxt(ros.folder / "arm.csv", delimiter=",", skiprows=1)
    picks = np.loadtxt(
        ros.folder / "pick.csv", delimiter=",", skiprows=1, usecols=[0, *range(4, 11)]
    )

    ros.bridge(**cell)
    live_arm, live_picks = ros.listen(VendorPose, "/pose_bridge/arm/vendor_pose"), ros.poses("pick")
    publishers = {topic: ros.publisher(PoseStamped, topic) for topic in ("/robot", "/seen")}
    sent = 0
    for _, topic, _, raw in sorted(recording.messages)[:1200]:
        publishers[topic].publish(raw)
        sent += topic == "/robot"
        ros.wait(lambda n=sent: len(live_arm) >= n - 20)
    taken = int(ros.accounted("pick", 1200 - sent)["taken"])
    ros.wait(lambda: (len(live_arm), len(live_picks)) == (len(arm), taken))
    # A pause of this process looks like a jump of the stamps, and may cost the node a pick.
    assert len(picks) >= taken > 0.95 * len(picks) > 300
    stamps = np.array([stamp_of(pick) / SECOND for pick in live_picks])
    picks = picks[np.abs(stamps[:, None] - picks[:, 0]).argmin(axis=1)]
    assert np.abs([message.values for message in live_arm] - arm[:, 1:]).max() < 1e-8
    assert_pose([values_of(pick) for pick in live_picks], picks[:, 1:])
    assert np.abs(stamps - picks[:, 0]).max() < 1e-6
