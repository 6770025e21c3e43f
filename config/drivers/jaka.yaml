# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
sources:
  # JAKA (jaka_ros2). The pose is the active tool (controller_tcp) in the controller's base
  # (Link_0).
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the base frame, and keep the active tool.
  # The service linear_move takes mm and a rotation vector (rotvec:mm), not the pendant's angles, so
  # targets are in that format. get_ik takes jaka:rad.
  # Unconfirmed: that the URDF's base and flange are the controller's.
  arm:
    topic: /jaka_driver/tool_position
    fields: [twist.linear, twist.angular]
    format: jaka
    parent: Link_0
    child: controller_tcp
    output_format: jaka

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is Link_0. controller_tcp is the
# active tool, so the calibration holds for that tool only.
# frames:
#   camera_link:
#     parent: controller_tcp
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: Link_0
    format: "rotvec:mm"
