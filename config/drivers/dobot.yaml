# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
sources:
  # Dobot (DOBOT_6Axis_ROS2_V4). The pose is the active tool (controller_tcp) in the controller's
  # base (base_link).
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the base frame, and keep the active tool.
  # The driver's protocol table calls rx, ry, rz a rotation vector, but a real controller's points
  # are angles about the fixed x, y and z.
  # Unconfirmed: that the URDF's base and flange are the controller's, and that the topic is in mm
  # and degrees.
  arm:
    topic: /dobot_msgs_v4/msg/ToolVectorActual
    fields: [x, y, z, rx, ry, rz]
    format: dobot
    parent: base_link
    child: controller_tcp
    output_format: dobot

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is base_link. controller_tcp is the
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
    frame: base_link
    format: dobot
