# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
# lbr is the driver's robot_name argument.
sources:
  # KUKA LBR (lbr_fri_ros2_stack). The pose is the flange (lbr_link_ee) in the controller's base
  # (lbr_link_0). It does not follow the tool or the user frame that is chosen on the pendant.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the flange in the robot's base. kuka_sunrise is in radians; for
  # degrees say kuka_sunrise:deg.
  # link_ee is 35 mm past link 7, whichever media flange is fitted.
  # Unconfirmed: that the URDF's base and flange are the controller's.
  arm:
    from: tf
    parent: lbr_link_0
    child: lbr_link_ee
    output_format: kuka_sunrise

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is lbr_link_0.
# frames:
#   camera_link:
#     parent: lbr_link_ee
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: lbr_link_0
    format: kuka_sunrise
