# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
sources:
  # Techman (tmr_ros2, tm2_ros2). The pose is the active tool (controller_tcp) in the controller's
  # base (base). The flange is controller_flange.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the base frame, and keep the active tool.
  # The topic's units are not the pendant's. The controller's Ethernet Slave table must list
  # Coord_Robot_Tool and Coord_Robot_Flange.
  # Unconfirmed: that the URDF's base and flange are the controller's.
  arm:
    topic: /feedback_states
    fields: tool_pose
    format: "techman:m,rad"
    parent: base
    child: controller_tcp
    output_format: techman
  arm_flange:
    topic: /feedback_states
    fields: tool0_pose
    format: "techman:m,rad"
    parent: base
    child: controller_flange
    output_format: techman

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is base.
# frames:
#   camera_link:
#     parent: controller_flange
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: base
    format: techman

# The controller's pose must stay where it is on the arm that the joints give. That catches a frozen
# pose and a change of tool. The targets in 'guards' give nothing while it fails. If the URDF is not
# calibrated for this arm, you may have to raise 'within_mm' from 2.
checks:
  arm_tool:
    parent: flange
    child: controller_tcp
