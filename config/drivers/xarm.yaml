# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
sources:
  # UFACTORY xArm, Lite 6 and 850 (xarm_ros2). The pose is the active tool (controller_tcp) in the
  # controller's base (link_base). The flange is link_eef.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the base frame, and keep the active tool.
  # link_tcp belongs to the gripper's model, not to the controller. Targets are in radians, like the
  # driver's topic.
  # The Lite 6 and the 850 publish under /ufactory, the others under /xarm.
  # Unconfirmed: that the URDF's base and flange are the controller's, and that the pendant shows
  # degrees.
  arm:
    topic: /xarm/robot_states
    fields: pose
    format: xarm
    parent: link_base
    child: controller_tcp
    output_format: "xarm:deg"

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is link_base.
# frames:
#   camera_link:
#     parent: link_eef
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: link_base
    format: xarm

# The controller's pose must stay where it is on the arm that the joints give. That catches a frozen
# pose and a change of tool. The targets in 'guards' give nothing while it fails. If the URDF is not
# calibrated for this arm, you may have to raise 'within_mm' from 2.
checks:
  arm_tool:
    parent: link_eef
    child: controller_tcp
