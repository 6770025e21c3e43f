# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
sources:
  # Doosan (the older dsr_description). The pose is the flange (link6) in the controller's base
  # (base_0). It does not follow the tool or the user frame that is chosen on the pendant.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the base frame and a tool of all zeros.
  # Unconfirmed: that the URDF's base and flange are the controller's.
  arm:
    from: tf
    parent: base_0
    child: link6
    output_format: doosan

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is base_0.
# frames:
#   camera_link:
#     parent: link6
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: base_0
    format: doosan
