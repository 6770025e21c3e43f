# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
# Put your robot_name in place of /fanuc. For FANUC's own driver, see fanuc.yaml.
sources:
  # FANUC (UofI-CDACS/fanuc_ros2_drivers, a third party's). The pose is the active tool
  # (controller_tcp) in the controller's base (base).
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the base frame, and keep the active tool.
  # Unconfirmed: which tool and user frame the pose is in.
  arm:
    topic: /fanuc/cur_cartesian
    fields: pose
    format: fanuc
    parent: base
    child: controller_tcp
    output_format: fanuc

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is base. controller_tcp is the active
# tool, so the calibration holds for that tool only.
# frames:
#   camera_link:
#     parent: controller_tcp
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: base
    format: fanuc
