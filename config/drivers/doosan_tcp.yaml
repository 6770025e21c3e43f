# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
sources:
  # Doosan (doosan-robot2). The pose is the active tool (controller_tcp) in the controller's base
  # (base_link). The flange is link_6.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the base frame, and keep the active tool.
  # The M1013's URDF rounds 90 degrees to 1.571, so TF is a little off.
  # The topic needs use_rt_topic_pub, and actual_tcp_position in rt_topic_keys.
  # Unconfirmed: that the URDF's base and flange are the controller's.
  arm:
    topic: /rt_topic/actual_tcp_position
    format: doosan
    parent: base_link
    child: controller_tcp
    output_format: doosan

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is base_link.
# frames:
#   camera_link:
#     parent: link_6
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: base_link
    format: doosan

# The controller's pose must stay where it is on the arm that the joints give. That catches a frozen
# pose and a change of tool. The targets in 'guards' give nothing while it fails. If the URDF is not
# calibrated for this arm, you may have to raise 'within_mm' from 2.
checks:
  arm_tool:
    parent: link_6
    child: controller_tcp
