# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
# This cell is right for the RS007L only. For another model, change the height of controller_base:
# RS013N 0.505, RS015X 0.68, RS025N 0.58, RS080N 0.68, BX300L 0.67, BXP135X 0.53. init reads it from
# TF.
sources:
  # Kawasaki (khi_ros2). The pose is the flange (link6) in the controller's base (controller_base).
  # It does not follow the tool or the user frame that is chosen on the pendant.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select a null base and a null tool.
  # The controller's origin is that of link1, which turns with joint 1. So the cell adds a fixed
  # frame there, whose height differs from model to model.
  # Unconfirmed: that the axes of base_link and link6 are the controller's.
  arm:
    from: tf
    parent: controller_base
    child: link6
    output_format: kawasaki

frames:
  controller_base:
    parent: base_link
    format: ros
    pose: [0, 0, 0.36, 0, 0, 0, 1]
# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is controller_base.
#   camera_link:
#     parent: link6
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: controller_base
    format: kawasaki
