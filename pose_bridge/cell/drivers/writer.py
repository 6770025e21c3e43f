"""Write the commented cell for the robots that were recognised."""

import yaml

from pose_bridge.cell.drivers.cameras_seen import camera_entry
from pose_bridge.cell.drivers.detectors_seen import camera_comments, detector_comments, targets_seen
from pose_bridge.cell.drivers.joints_seen import missing_joints, shared_topics
from pose_bridge.cell.drivers.plan import Plan, plan_robots
from pose_bridge.cell.drivers.robot import SeenRobot
from pose_bridge.cell.drivers.survey import Survey
from pose_bridge.cell.drivers.table import CHAIN
from pose_bridge.cell.drivers.yaml_text import Entries, Value, comment, commented_out, entry
from pose_bridge.cell.reader import cell_from_dict
from pose_bridge.errors import located


def write_cell(survey: Survey, robots: list[SeenRobot]) -> tuple[str, list[str]]:
    """The cell's text, and what its user should read first."""
    plans = plan_robots(survey, robots)
    # A node follows one tf topic, so robots on another need a cell and a node of their own.
    tf = min((plan.tf for plan in plans if plan.robot.arm), default="")
    kept = [plan for plan in plans if plan.tf == tf or not plan.robot.arm]
    notes = [_remapping(tf)] if tf else []
    notes += shared_topics(survey)
    notes += [f"Note: {missing}." for missing in filter(None, [missing_joints(survey)])]
    lines = comment("Written by pose-bridge init. Check it at the pendant before anything moves.")
    lines += [line for note in notes for line in comment(note)]
    lines += ["sources:"]
    for plan in kept:
        lines += source_lines(plan)
        notes.append(f"{plan.name}: {plan.robot.driver.title}. {_comparison(plan)}")
        notes += _cautions(plan)
    for plan in (plan for plan in plans if plan not in kept):
        notes.append(f"{plan.name} is commented out: it needs its own cell. {_remapping(plan.tf)}")
        apart = ["sources:", *source_lines(plan), "frames:", *_entries(plan.frames)]
        lines += ["", *comment(notes[-1]), *commented_out(apart)]
    lines += ["", *camera_comments(survey), *frame_lines(kept, survey)]
    lines += ["", *detector_comments(survey), *_target_lines(kept, survey)]
    lines += check_lines(kept, list(targets_seen(survey)[0]) if len(kept) == 1 else [])
    text = "\n".join(lines) + "\n"
    with located("the graph's names do not make a valid cell"):
        cell_from_dict(yaml.safe_load(text))
    return text, notes


def source_lines(plan: Plan) -> list[str]:
    driver, topic = plan.robot.driver, plan.robot.topic
    texts = [f"{driver.title}. {_meaning(plan)}", _comparison(plan), *_cautions(plan)]
    texts += [driver.note, driver.topic.note if topic and driver.topic else ""]
    texts += [f"Unconfirmed: {driver.unconfirmed}."] if driver.unconfirmed else []
    return [*(line for text in texts for line in comment(text, 2)), *_entries(plan.sources)]


def frame_lines(plans: list[Plan], survey: Survey) -> list[str]:
    fixed = [line for plan in plans for line in _entries(plan.frames)]
    plan = plans[0]
    advice = (
        "To add a camera, take the # off the lines below, and name your own hand-eye calibration "
        "and the camera's frames. For a camera that stands still, the parent is "
        f"{plan.base}."
    )
    if not plan.flange and plan.robot.topic:
        advice += f" {plan.tip} is the active tool, so the calibration holds for that tool only."
    arm = plan.robot.arm
    ends = (arm.base, arm.tip) if arm else (plan.base, plan.tip)
    name, mount = camera_entry(survey, ends, plan.flange or plan.tip, plan.base)
    if "publish_tf" in mount:
        advice += " TF has this camera already, so the calibration will count for picks alone."
    example = entry(name, mount)
    if fixed:
        return ["frames:", *fixed, *comment(advice), *commented_out(example)]
    return [*comment(advice), *commented_out(["frames:", *example])]


def check_lines(plans: list[Plan], targets: list[str]) -> list[str]:
    """A check for each robot whose driver gives both its own pose and the joints' TF."""
    checks: Entries = {}
    for plan in plans:
        if plan.robot.topic and plan.robot.arm:
            guards = [name + plan.name.removeprefix("arm") for name in targets]
            keys: dict[str, Value] = {"parent": plan.robot.arm.tip, "child": plan.tip}
            checks[f"{plan.name}_tool"] = keys | ({"guards": guards} if guards else {})
    advice = comment(
        "The controller's pose must stay where it is on the arm that the joints give. That catches "
        "a frozen pose and a change of tool. The targets in 'guards' give nothing while it fails. "
        "If the URDF is not calibrated for this arm, you may have to raise 'within_mm' from 2."
    )
    return ["", *advice, "checks:", *_entries(checks)] if checks else []


def _target_lines(plans: list[Plan], survey: Survey) -> list[str]:
    sure, unsure = targets_seen(survey)
    if len(plans) > 1:  # Nothing says which robot a detector is for.
        sure, unsure = {}, sure | unsure
    if not sure and not unsure:
        unsure = {"pick": {"topic": "/camera/object"}}

    def lines(feeds: Entries) -> list[str]:
        return _entries(
            {
                name + plan.name.removeprefix("arm"): {
                    **feed,
                    "frame": plan.base,
                    "format": plan.target_format,
                }
                for name, feed in feeds.items()
                for plan in plans
            }
        )

    advice = comment(
        "To get these in the robot's numbers, take the # off, and check the topic. A detector "
        "that measures position only also needs an 'orientation'."
    )
    if not sure:
        return [*advice, *commented_out(["targets:", *lines(unsure)])]
    first = comment("These give poses as soon as the camera's frames are tied to the robot's.")
    rest = [*advice, *commented_out(lines(unsure))] if unsure else []
    return [*first, "targets:", *lines(sure), *rest]


def _entries(entries: Entries) -> list[str]:
    return [line for name, keys in entries.items() for line in entry(name, keys)]


def _meaning(plan: Plan) -> str:
    if plan.robot.driver is CHAIN:
        return ""
    if plan.tip == plan.flange:
        return (
            f"The pose is the flange ({plan.tip}) in the controller's base ({plan.base}). It does "
            "not follow the tool or the user frame that is chosen on the pendant."
        )
    flange = f" The flange is {plan.flange}." if plan.flange else ""
    tool = "active tool" if plan.robot.topic else "controller's tool"
    return f"The pose is the {tool} ({plan.tip}) in the controller's base ({plan.base}).{flange}"


def _comparison(plan: Plan) -> str:
    if plan.robot.driver is CHAIN:
        return (
            f"The pose is {plan.tip} in {plan.base}, which need not be the controller's flange and "
            "base, so it may differ from the pendant's."
        )
    select = plan.robot.driver.compare
    if plan.robot.topic:
        select = "Select the base frame, and keep the active tool."
    return (
        f"Compare /pose_bridge/{plan.name}/vendor_pose with the pendant, at a pose with three "
        f"different angles that are not zero. {select}"
    )


def _cautions(plan: Plan) -> list[str]:
    robot = plan.robot
    cautions = list(filter(None, [robot.caution, plan.caution]))
    if not robot.settled:
        cautions.append("The graph does not show the vendor: that rests on --format.")
    if robot.asked and robot.driver.pendant:
        cautions.append(
            f"The numbers come out as {robot.asked.name}, as asked, but this driver's usual "
            f"format is {robot.driver.pendant}."
        )
    if robot.topic and robot.topic.fields is None:
        cautions.append(f"{robot.topic.type} is not installed here: source the driver's workspace.")
    if robot.topic and robot.topic.silent:
        cautions.append(f"{robot.topic.name} sent nothing during the survey.")
    return cautions


def _remapping(tf: str) -> str:
    return (
        f"The robot's frames are on {tf}/tf, so start the node with tf_topic:={tf}/tf "
        f"tf_static_topic:={tf}/tf_static, or with --ros-args -r /tf:={tf}/tf "
        f"-r /tf_static:={tf}/tf_static."
    )
