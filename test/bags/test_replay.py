import csv
import json
import re
import shutil
import sqlite3

import numpy as np
import pytest
import yaml
from bag_writing import ETHZ_CELL, SECOND, Recording, ethz_recording, head, xyzw
from oracles import assert_pose, data_file, kuka_matrix, ros_matrix, ros_values
from reach_rigs import FAR, FROM_URDF, HOME, NAMES, NEAR, SOURCE, about_z, flange, reach_cell, urdf

from pose_bridge.bags.bag import open_bag
from pose_bridge.cli.main import main

START, MS = 1_700_000_000 * SECOND, 10**6
MOUNT, PART = [50, 0, 100, -90, 0, 0], [620, -40, 25, 35, 5, 175]
CELL = """
sources:
  arm: {topic: robot, format: kuka, parent: base, child: tool0, output_format: fanuc}
targets:
  pick: {topic: /seen, frame: base, format: kuka}
"""


def tool(time):
    turn = (time - START) / 1e9
    return [500 + 100 * np.cos(turn), 100 * np.sin(turn), 400, 20 * np.sin(turn), 0, 180]


def cell_recording(ros1=False, late=0, seconds=4):
    """An arm with no stamps, a camera whose stamps are `late`, and its mount on /tf_static."""
    recording = Recording(ros1)
    recording.transform(START, "/tf_static", ros_values(kuka_matrix(MOUNT)), "tool0", "camera")
    for time in range(START, START + seconds * SECOND, 10 * MS):
        recording.add(time, "/robot", "std_msgs/Float64MultiArray", data=tool(time))
    for time in range(START + 500 * MS, START + seconds * SECOND - 500 * MS, 100 * MS):
        seen = np.linalg.inv(kuka_matrix(tool(time)) @ kuka_matrix(MOUNT)) @ kuka_matrix(PART)
        recording.pose(time + 90 * MS, "/seen", ros_values(seen), time + late, "camera")
    return recording


@pytest.fixture
def replay(cli, tmp_path):
    def run(bag, *words, cell=CELL, **how):
        (tmp_path / "cell.yaml").write_text(cell)
        account = cli(
            "replay", tmp_path / "cell.yaml", bag, "--output", tmp_path / "out", *words, **how
        )
        run.err = cli.err
        return account

    def rows(name):
        with (tmp_path / "out" / f"{name}.csv").open(newline="") as file:
            return list(csv.reader(file))

    run.rows = rows
    return run


def assert_whole(replay, account):
    account = re.sub(".*falling behind.*\n", "", account)
    assert "arm: 400 taken, 0 refused\npick: 30 taken, 0 refused\n  scatter: 0.00 mm" in account
    (header, first, *_), picks = replay.rows("arm"), replay.rows("pick")
    assert (header, first) == (
        ["time", *"XYZWPR"],
        ["1700000000.000000000", "600", "0", "400", "180", "0", "0"],
    )
    assert picks[0] == ["time", "id", "label", "score", *"XYZABC"]
    assert np.array([row[-6:] for row in picks[1:]], float) == pytest.approx(np.tile(PART, (30, 1)))


@pytest.mark.parametrize("compression", [None, "FILE", "MESSAGE"])
@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
def test_every_kind_of_bag_as_a_folder_and_as_a_bare_file(replay, tmp_path, storage, compression):
    bag = cell_recording().write(tmp_path / "bag", storage, compression)
    assert_whole(replay, replay(bag))
    (file,) = bag.glob("bag*")
    assert_whole(replay, replay(file))
    assert replay.err == ""


def test_a_ros_1_bag(replay, tmp_path):
    assert_whole(replay, replay(cell_recording(ros1=True).write(tmp_path / "old.bag")))


def split_bag(tmp_path, storage):
    recording, folder = cell_recording(), tmp_path / "split"
    folder.mkdir()
    for number, part in (9, slice(200)), (10, slice(200, None)):
        (file,) = recording.write(tmp_path / str(number), storage, part=part).glob(f"{number}*")
        shutil.move(file, last := folder / f"run_{number}{file.suffix}")
    return folder, last


def test_a_split_bag_with_no_metadata(replay, tmp_path):
    assert_whole(replay, replay(split_bag(tmp_path, "SQLITE3")[0]))


@pytest.mark.parametrize(("storage", "lost", "taken"), [("SQLITE3", 9000, 186), ("MCAP", 30, 400)])
def test_a_bag_that_was_cut_short_gives_what_it_holds(replay, tmp_path, storage, lost, taken):
    folder, last = split_bag(tmp_path, storage)
    last.write_bytes(last.read_bytes()[:-lost])
    assert f"arm: {taken} taken" in replay(folder)
    assert last.name in replay.err and "cut short" in replay.err
    last.write_bytes(b"no bag")
    replay(last, fails=f"{last} is damaged")


def test_a_vendors_type_comes_from_the_bag_or_from_types(replay, tmp_path):
    definition = "std_msgs/Header header\nstring[] notes\nfloat32[6] pose\n"
    recording = Recording(**{"acme_msgs/msg/State": definition})
    recording.add(START, "/robot", "acme_msgs/State", header=head(START), notes=["a"], pose=PART)
    bag, cell = recording.write(tmp_path / "bag"), CELL.replace("kuka,", "kuka, fields: pose,", 1)
    assert "pick: " + f"{bag} has no topic /seen" in replay(bag, cell=cell)
    assert replay.rows("arm")[1][1:] == ["620", "-40", "25", "175", "5", "35"]
    with sqlite3.connect(next(bag.glob("*.db3"))) as database:
        database.execute("DELETE FROM message_definitions")
    database.close()
    replay(bag, cell=cell, fails="name a folder with its .msg file in --types")
    (tmp_path / "State.msg").write_text(definition)
    assert "arm: 1 taken" in replay(bag, "--types", tmp_path, cell=cell)


def test_labels_stay_text_and_refusals_are_counted_by_cause(replay, tmp_path):
    recording = Recording()
    shown = {"header": head(START, "base"), "ns": '=cmd,"x"', "id": 7}
    markers = [
        shown | {"pose": {"position": xyzw([1, 0, 0]), "orientation": {"w": w}}}
        for w in (1, 2, 3, 0)
    ]
    recording.add(START, "/seen", "visualization_msgs/MarkerArray", markers=markers)
    account = replay(recording.write(tmp_path / "bag"))
    assert "pick: 1 taken, 3 refused\n  2 refused: the quaternion has norm 2" in account
    assert replay.rows("pick")[1][:5] == ["1700000000.000000000", "7", '\'=cmd,"x"', "0", "1000"]


def test_the_latency_that_keeps_the_part_stillest(replay, tmp_path):
    account = replay(cell_recording(late=73 * MS).write(tmp_path / "bag"), "--plot")
    assert re.search(r"'latency: 0.073' would make it 0.0\d mm", account)
    assert (tmp_path / "out/replay.png").read_bytes().startswith(b"\x89PNG")


def test_stamps_that_disagree_with_the_recording(replay, tmp_path):
    account = replay(cell_recording(late=-100 * SECOND).write(tmp_path / "bag"))
    assert "pick: 0 taken, 30 refused" in account
    assert "its stamps are 100.090 s behind the recording's clock" in account
    assert "set 'stamp: receive'" in account


def test_tf_and_a_description_count_as_they_would_live(replay, tmp_path):
    urdf = """<robot name="r"><link name="base"/><link name="slide"/>
      <joint name="j" type="prismatic"><parent link="base"/><child link="slide"/></joint></robot>"""
    recording = Recording()
    recording.add(START + MS, "/left/robot_description", "std_msgs/String", data=urdf)
    recording.add(START, "/joint_states", "sensor_msgs/JointState", name=["j"], position=[0.25])
    recording.transform(START, "/tf", ros_values(kuka_matrix(PART)), "base", "tool0")
    cell = """sources:
      a: {from: tf, parent: base, child: tool0, output_format: kuka}
      b: {topic: /joint_states, urdf_topic: /robot_description, parent: base, child: slide}"""
    remap = "/robot_description:=/left/robot_description"
    replay(recording.write(tmp_path / "bag"), "--remap", remap, cell=cell)
    assert np.array(replay.rows("a")[1][1:], float) == pytest.approx(PART)
    assert_pose(np.array(replay.rows("b")[1][1:], float), [0.25, 0, 0, 0, 0, 0, 1])


def test_the_eth_zurich_board_stays_still(replay, tmp_path):
    account = replay(ethz_recording().write(tmp_path / "bag", "MCAP"), cell=ETHZ_CELL)
    scatter, latency, least = re.search(r"r: (\S+) mm.*\n.*y: (\S+)' .* (\S+) mm", account).groups()
    assert float(scatter) == pytest.approx(4.3, abs=0.1)
    assert (float(latency), float(least)) == (
        pytest.approx(0.02, abs=0.006),
        pytest.approx(3.8, abs=0.15),
    )


def test_the_real_bags(replay):
    cell = "sources: {arm: {topic: /joint_states, robot: ur10, parent: base, child: tool0}}"
    assert replay(data_file("bags/ur10"), cell=cell) == "arm: 3441 taken, 0 refused\n"
    topic = "/link_transform_publisher_node/link_transform"
    cell = f"sources: {{arm: {{topic: {topic}, format: ros, parent: world, child: ee}}}}"
    assert replay(data_file("bags/kuka_med7"), cell=cell) == "arm: 2844 taken, 0 refused\n"


@pytest.mark.parametrize("ros1", [False, True])
def test_init_reads_a_bag(cli, tmp_path, ros1):
    bag = cell_recording(ros1).write(tmp_path / ("old.bag" if ros1 else "bag"))
    (source,) = yaml.safe_load(cli("init", "--bag", bag, "--format", "kuka"))["sources"].values()
    assert (source["topic"], source["format"]) == ("/robot", "kuka")
    assert [
        *json.loads(cli("init", "--bag", bag, "--to", "kuka", "--json"))["sources"].values()
    ] == [source]


def test_one_format_for_all_tables_and_the_counts_as_json(replay, tmp_path):
    value = json.loads(replay(cell_recording().write(tmp_path / "bag"), "--to", "ros", "--json"))
    assert value["counts"]["pick"] == {"taken": 30, "refused": 0}
    assert "arm: 400 taken, 0 refused" in value["account"]
    for name, first in ("arm", tool(START)), ("pick", PART):
        values = np.array(replay.rows(name)[1][-7:], float)
        assert ros_matrix(values) == pytest.approx(kuka_matrix(first), abs=1e-6)


def test_init_does_not_ask_for_a_running_driver_when_a_bag_shows_no_robot(cli, tmp_path):
    recording = Recording(False)
    recording.add(START, "/forces", "std_msgs/Float64MultiArray", data=[1.0, 2.0])
    bag = recording.write(tmp_path / "bag")
    cli("init", "--bag", bag, fails="among the bag's 1 topic(s) and 0 frame(s); record /tf")


@pytest.mark.parametrize("ros1", [False, True])
def test_capture_reads_a_bag(cli, tmp_path, ros1):
    pytest.importorskip("cv2", reason="OpenCV is not installed")
    from rendering import render

    from pose_bridge.calibration.images.board import parse_board

    k = np.array([[400.0, 0, 200], [0, 400, 150], [0, 0, 1]])
    grey = render(parse_board("chess:7x4:25mm"), kuka_matrix([0, 0, 350, 5, 5, 5]), k, (400, 300))
    recording, size = Recording(ros1), {"width": 400, "height": 300}
    for time in range(START, START + 3 * SECOND, 50 * MS):
        stop = PART if time < START + 1500 * MS else MOUNT
        recording.add(time, "/robot", "std_msgs/Float64MultiArray", data=stop)
        picture = {"encoding": "mono8", "step": 400, "data": grey.ravel()}
        recording.add(time, "/c/image", "sensor_msgs/Image", header=head(time), **size, **picture)
        recording.add(
            time, "/c/camera_info", "sensor_msgs/CameraInfo", k=k.ravel(), K=k.ravel(), **size
        )
    (tmp_path / "cell.yaml").write_text(CELL)
    words = ["--image", "/c/image", "--board", "chess:7x4:25mm", "--output", tmp_path / "shots"]
    cli(
        "capture",
        tmp_path / "cell.yaml",
        "--bag",
        recording.write(tmp_path / f"a{'.bag' * ros1}"),
        *words,
    )
    assert "needs 4: capture more" in cli.err
    rows = np.loadtxt(tmp_path / "shots/robot.csv", delimiter=",", skiprows=1, usecols=range(2, 9))
    assert_pose(rows, [ros_values(kuka_matrix(stop)) for stop in (PART, MOUNT)])
    assert "400.0" in (tmp_path / "shots/camera_info.yaml").read_text()


def test_poses_too_tilted_for_four_axes_are_counted(replay, tmp_path):
    recording = Recording()
    for step in range(100):
        time, tilt = START + step * 10 * MS, 2 * (step >= 60)
        values = ros_values(kuka_matrix([300, 0, 50, 40, tilt, 0]))
        for topic in "/robot", "/seen":
            recording.pose(time, topic, values, time, "base")
    cell = re.sub(r"format: (fanuc|kuka)}", "format: dobot_4axis}", CELL).replace("kuka", "ros")
    account = replay(recording.write(tmp_path / "bag"), cell=cell)
    assert "40 refused: vendor_pose: the pose is tilted" in account
    assert "pick: 60 taken, 40 refused" in account
    for name in "arm", "pick":
        assert [row[-4:] for row in replay.rows(name)[1:]] == [["300", "0", "50", "40"]] * 60


def test_a_replay_that_gives_no_pose_fails_after_its_report(tmp_path, capfd):
    cell, bag = tmp_path / "cell.yaml", data_file("bags/ur10")
    cell.write_text("sources: {arm: {topic: /joint_states, robot: panda, parent: a, child: b}}")
    assert main(["replay", str(cell), str(bag), "--output", str(tmp_path / "out")]) == 2
    out, err = capfd.readouterr()
    assert "not panda_joint1" in out and "no pose came out" in err


@pytest.mark.parametrize(("x", "failed"), [(620, 0), (640, 28)])
def test_checks_are_reported(replay, tmp_path, x, failed):
    check = f"{{target: pick, format: kuka, pose: {[x, *PART[1:]]}, guards: pick}}"
    account = replay(cell_recording().write(tmp_path / "bag"), cell=f"{CELL}checks: {{m: {check}}}")
    assert f"m: the check failed at {failed} of 30 values" in account
    assert ("first: what pick sees is off by 20.0 mm and 0.00 degrees" in account) == bool(failed)
    assert ("refused: the check m fails" in account) == bool(failed)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_killed_recorders_tail_is_read_from_its_log_and_no_file_changes(replay, tmp_path):
    (file,) = cell_recording().write(tmp_path / "bag").glob("*.db3")
    database = sqlite3.connect(file, isolation_level=None)
    tail = database.execute("SELECT * FROM messages WHERE id > 200").fetchall()
    database.executescript("DELETE FROM messages WHERE id > 200; PRAGMA journal_mode = WAL")
    database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", tail)
    killed = shutil.copytree(file.parent, tmp_path / "killed #1?")
    database.close()
    (killed / "metadata.yaml").unlink()
    for folder in killed, file.parent:
        before = contents(folder)
        assert_whole(replay, replay(folder))
        assert contents(folder) == before and ("bag.db3-wal" in before) == (folder is killed)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("chunk", [0, 50])
def test_an_mcap_with_no_index_is_read_whole_and_dated_by_its_send_times(
    replay, tmp_path, chunk, closed
):
    def delay(n):
        """The recorder is held up twice, so its log times are late, and out of order."""
        return 100_000 + MS * (max(230 - n, 0) * 9 * (n > 200) + 5 * (n % 40 == 9))

    bag = cell_recording().write_mcap(tmp_path / "a.mcap", chunk=chunk, delay=delay, closed=closed)
    assert_whole(replay, replay(bag))
    assert [row[0][-9:] for row in replay.rows("arm")[1:101]] == [
        f"{n:02}0000000" for n in range(100)
    ]
    assert replay.err.count("was cut short") == (not closed)


def test_send_times_beside_a_simulated_recorder_are_not_used(replay, tmp_path):
    recording = Recording()
    for n in range(50):
        recording.add(START + n * 10 * MS, "/robot", "std_msgs/Float64MultiArray", data=PART)
    replay(recording.write_mcap(tmp_path / "a.mcap", delay=lambda n: SECOND - START + n * 10 * MS))
    assert [float(row[0]) for row in replay.rows("arm")[1:]] == pytest.approx(
        1 + np.arange(50) / 50
    )


def test_blocks_of_a_large_mcap_come_out_in_the_order_of_their_log_times(tmp_path):
    recording = Recording()
    for n in range(40):
        recording.add(START + n, f"/a{n}", "std_msgs/String", data="x" * 100_000)
    path = recording.write_mcap(tmp_path / "a.mcap", delay=lambda n: n * 7 % 40 * MS)
    with open_bag(path, None, print) as bag:
        times = [time for _, time, _, _ in bag.messages(bag.channels)]
    assert times == sorted(START + n + n * 7 % 40 * MS for n in range(40))


@pytest.mark.parametrize("indexed", [False, True])
def test_a_damaged_chunk_is_told_and_costs_no_other(replay, tmp_path, indexed):
    recording, path = cell_recording(), tmp_path / "a.mcap"
    if indexed:
        recording.add(START + SECOND, "/large", "std_msgs/String", data="x" * 2_000_000)
        (path,) = recording.write(tmp_path / "bag", "MCAP", "STORAGE").glob("*.mcap")
    else:
        recording.write_mcap(path, chunk=100)
    data = bytearray(path.read_bytes())
    at = data.rindex(b"\x28\xb5\x2f\xfd") if indexed else len(data) // 2
    data[at] ^= 0xFF
    path.write_bytes(data)
    assert 100 <= int(re.search(r"arm: (\d+) taken", replay(path))[1]) < 400
    assert replay.err.count(f"{path} is damaged") == 1


def test_a_chunk_that_is_cut_gives_its_whole_messages(replay, tmp_path):
    path = cell_recording().write_mcap(tmp_path / "a.mcap", chunk=1000, closed=False)
    path.write_bytes(path.read_bytes()[:-5])
    assert "arm: 399 taken" in replay(path) and "cut short" in replay.err


def test_a_topic_with_an_unknown_definition_spoils_no_other(replay, cli, tmp_path):
    recording = cell_recording()
    recording.add(START, "/other", "std_msgs/String", data="a")
    bag = recording.write(tmp_path / "bag")
    database = sqlite3.connect(next(bag.glob("*.db3")))
    database.executescript("""UPDATE topics SET type = 'acme/msg/Odd' WHERE name = '/other';
        INSERT INTO message_definitions VALUES (9, 'acme/msg/Odd', 'unknown', '', '')""")
    database.close()
    for each in bag, recording.write_mcap(tmp_path / "a.mcap"):
        assert "topic: /robot" in cli("init", "--bag", each, "--format", "kuka")
    assert_whole(replay, replay(bag))
    replay(bag, cell=CELL.replace("/seen", "/other"), fails="does not define acme/msg/Odd")


def test_a_file_that_the_metadata_does_not_list_is_named(replay, tmp_path):
    bag = cell_recording().write(tmp_path / "bag")
    shutil.copy(bag / "bag.db3", bag / "bag_1.db3")
    assert_whole(replay, replay(bag))
    assert "bag_1.db3 is left out" in replay.err


def test_a_fixed_frame_that_was_recorded_late_holds_from_the_start_until_it_changes(
    replay, tmp_path
):
    recording = cell_recording()
    recording.messages[0] = (START + 3 * SECOND, *recording.messages[0][1:])
    recording.transform(START + 3900 * MS, "/tf_static", ros_values(np.eye(4)), "tool0", "camera")
    account = replay(recording.write(tmp_path / "bag"))
    assert "pick: 30 taken, 0 refused" in account and "scatter: 0.00 mm" in account
    assert "from 4 s to the end: /tf_static gives camera two poses" in account


def test_warnings_have_their_times_and_say_whether_they_cleared(replay, tmp_path):
    recording = Recording()
    for n in range(200):
        time = START + n * 100 * MS
        odd = 35 < n < 65 or 85 < n < 95
        recording.pose(time, "/a", [400 if odd else 0.4, 0, 0, 0, 0, 0, 1], time, "")
        recording.pose(time, "/b", [400 if n > 115 else 0.4, 0, 0, 0, 0, 0, 1], time, "")
    keys = {"format": "ros", "parent": "base", "max_speed": "off"}
    cell = {"sources": {name: keys | {"topic": name, "child": name} for name in "ab"}}
    account = replay(recording.write(tmp_path / "bag"), cell=yaml.safe_dump(cell))
    assert "from 4 s to 9 s, in 2 spells, then cleared: " in account
    assert "from 12 s to the end: " in account


def test_a_latency_for_the_robot_is_advised_whole(replay, tmp_path):
    bag = cell_recording(late=-40 * MS).write(tmp_path / "bag")
    account = replay(bag, cell=CELL.replace("frame: base,", "frame: base, latency: 0.02,"))
    assert "'latency: 0.040' on the robot's source, and none on this target, would" in account
    assert "scatter: 0.00 mm" in replay(bag, cell=CELL.replace("robot,", "robot, latency: 0.040,"))


def test_advice_for_what_comes_on_tf_names_no_key_that_tf_lacks(replay, tmp_path):
    recording = Recording()
    for time in range(START, START + 4 * SECOND, 10 * MS):
        recording.transform(
            time, "/tf", ros_values(kuka_matrix(tool(time - 40 * MS))), "base", "tool0"
        )
        seen = np.linalg.inv(kuka_matrix(tool(time))) @ kuka_matrix(PART)
        recording.transform(time, "/tf", ros_values(seen), "tool0", "tag")
    cell = "targets: {tag: {from: tf, child: tag, frame: base}}"
    assert "TF takes none" in replay(recording.write(tmp_path / "bag"), cell=cell)
    recording.messages = [(time + 3 * SECOND, *rest) for time, *rest in recording.messages]
    account = replay(recording.write(tmp_path / "late"), cell=cell)
    assert "synchronise the clocks" in account and "stamp: receive" not in account


def test_zeros_that_a_power_cut_left_are_no_numbers(replay, tmp_path):
    path = cell_recording().write_mcap(tmp_path / "a.mcap")
    whole = path.read_bytes()
    for cut in range(4096, 8192, 512):
        path.write_bytes(whole[:cut] + bytes(8192))
        replay(path)
        assert {row[4] for row in replay.rows("arm")[1:]} == {"180"} and "cut short" in replay.err


def test_a_compressed_chunk_that_is_cut_gives_what_can_be_unpacked(replay, tmp_path):
    (path,) = cell_recording(seconds=40).write(tmp_path / "bag", "MCAP", "STORAGE").glob("*.mcap")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert 1000 < int(re.search(r"arm: (\d+) taken", replay(path))[1]) < 4000


def test_merged_joints_and_a_very_late_fixed_frame_are_accounted_for(replay, tmp_path):
    recording, names = Recording(), list("abcdef")
    for n in range(100):
        for part in names[:1] * (n % 10 == 0), names[1:]:
            state = {
                "header": head(START + n * MS * 10),
                "name": part,
                "position": [n / 100] * len(part),
            }
            recording.add(START + n * MS * 10, "/j", "sensor_msgs/JointState", **state)
    recording.transform(START + 60 * SECOND, "/tf_static", ros_values(np.eye(4)), "base", "table")
    cell = f"sources: {{arm: {{topic: /j, robot: ur5e, joints: {names}, parent: a, child: b}}}}"
    account = replay(recording.write(tmp_path / "bag"), cell=cell)
    assert sum(map(int, re.findall(r"(\d+) (?:taken|refused\n|more had)", account))) == 110
    assert "'table' came up to 60 s after the start" in account


@pytest.mark.parametrize("arm", [SOURCE, FROM_URDF])
def test_reach_gives_joints_and_flags_and_counts_the_rest(replay, cli, tmp_path, arm):
    recording = Recording()
    recording.add(START, "/urdf", "std_msgs/String", data=urdf())
    for time in range(START, START + 3 * SECOND, 20 * MS):
        recording.add(time, "/joints", "std_msgs/Float64MultiArray", data=np.radians(HOME))
    for n, pose in enumerate([flange(NEAR) @ about_z(180), FAR, flange(NEAR)]):
        time = START + SECOND + n * 100 * MS
        recording.pose(time, "/seen", ros_values(pose), time, "base")
    bag, cell = recording.write(tmp_path / "bag"), yaml.safe_dump(reach_cell(arm, symmetry=2))
    account = replay(bag, cell=cell)
    assert "pick: 2 taken, 0 refused, 1 unreachable" in account and "silent" not in account
    header, *rows = replay.rows("pick")
    assert header[4:] == ["flags", "travel", "margin", *NAMES, *"XYZABC"] and len(rows) == 2
    for row in rows:
        numbers = np.array(row[5:], float)
        assert row[4] == "S 2, T 35" and np.degrees(numbers[:8]) == pytest.approx([50, 55, *NEAR])
        assert_pose(ros_values(kuka_matrix(numbers[8:])), flange(NEAR), 1e-6, 1e-6)
    assert json.loads(replay(bag, "--json", cell=cell))["counts"]["pick"]["unreachable"] == 1
    table = cli("convert", "--from", "kuka", "--to", "ros", "--input", tmp_path / "out/pick.csv")
    assert_pose(np.array(table.splitlines()[1].split(",")[-7:], float), flange(NEAR), 1e-6, 1e-6)
