# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
# These are the FR3's names; a Panda's start with fer_ and an FP3's with fp3_. The driver's sample
# configuration puts the topic under /NS_1.
sources:
  # Franka (franka_ros2). The pose is the active tool (fr3_controller_tcp) in the controller's base
  # (fr3_link0). The flange is fr3_link8.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the base frame, and keep the active tool.
  # libfranka takes a matrix, which is the format franka.
  # The topic is best effort, and silent with fake hardware. Its numbers are in the arm's own base,
  # although its frame_id names the URDF's root link.
  # Unconfirmed: the root link's name in franka_description 2.8.0.
  arm:
    topic: /franka_robot_state_broadcaster/current_pose
    format: ros
    parent: fr3_link0
    parent_alias: base
    child: fr3_controller_tcp
    output_format: franka_app

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is fr3_link0.
# frames:
#   camera_link:
#     parent: fr3_link8
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: fr3_link0
    format: franka_app

# The controller's pose must stay where it is on the arm that the joints give. That catches a frozen
# pose and a change of tool. The targets in 'guards' give nothing while it fails. If the URDF is not
# calibrated for this arm, you may have to raise 'within_mm' from 2.
checks:
  arm_tool:
    parent: fr3_link8
    child: fr3_controller_tcp
