# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
sources:
  # KUKA (kroshu/kuka_drivers). The pose is the flange (tool0) in the controller's base (base). It
  # does not follow the tool or the user frame that is chosen on the pendant.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select $NULLFRAME as both tool and base.
  # base is $ROBROOT. The frame named flange is not KUKA's flange: on the six-axis arms it is 90
  # degrees about y from tool0. Sunrise takes radians, which is kuka_sunrise.
  arm:
    from: tf
    parent: base
    child: tool0
    output_format: kuka

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is base.
# frames:
#   camera_link:
#     parent: tool0
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: base
    format: kuka
