# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
sources:
  # Universal Robots (Universal_Robots_ROS2_Driver). The pose is the active tool (tool0_controller)
  # in the controller's base (base). The flange is tool0.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the base frame, and keep the active tool.
  # base_link is base turned 180 degrees about z. tool0 is nominal unless the arm's calibration is
  # loaded. The pendant may show the same attitude as a rotation vector longer than pi. URScript
  # takes metres, which is the format ur.
  # The topic needs driver 2.5.0 or 3.0.0, and is silent with mock hardware.
  arm:
    topic: /tcp_pose_broadcaster/pose
    format: ros
    parent: base
    child: tool0_controller
    output_format: ur_pendant
    publish_tf: false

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
    format: ur

# The controller's pose must stay where it is on the arm that the joints give. That catches a frozen
# pose and a change of tool. The targets in 'guards' give nothing while it fails. If the URDF is not
# calibrated for this arm, you may have to raise 'within_mm' from 2.
checks:
  arm_tool:
    parent: tool0
    child: tool0_controller
