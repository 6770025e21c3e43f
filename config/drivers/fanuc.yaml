# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
sources:
  # FANUC (FANUC-CORPORATION/fanuc_driver). The pose is the flange (fanuc_flange) in the
  # controller's base (wbase). It does not follow the tool or the user frame that is chosen on the
  # pendant.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select WORLD, and a tool frame of all zeros.
  # wbase is above base_link on every model. flange and ee_link have other axes than fanuc_flange.
  # Unconfirmed: that the topic's J3 is the pendant's J3 + J2.
  arm:
    from: tf
    parent: wbase
    child: fanuc_flange
    output_format: fanuc

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is wbase.
# frames:
#   camera_link:
#     parent: fanuc_flange
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: wbase
    format: fanuc
