# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
# These are the RV-7FRL's names; another model's start with rv2fr_, rv5as_ and so on.
sources:
  # Mitsubishi (melfa_ros2_driver). The pose is the flange (rv7frl_default_tcp) in the controller's
  # base (rv7frl_base). It does not follow the tool or the user frame that is chosen on the pendant.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the base frame and a tool of all zeros.
  # Every frame's name starts with the model.
  # Unconfirmed: that the URDF's base and flange are the controller's.
  arm:
    from: tf
    parent: rv7frl_base
    child: rv7frl_default_tcp
    output_format: mitsubishi

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is rv7frl_base.
# frames:
#   camera_link:
#     parent: rv7frl_default_tcp
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: rv7frl_base
    format: mitsubishi
