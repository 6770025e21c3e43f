# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
sources:
  # Fairino (frcobot_ros2). The pose is the active tool (controller_tcp) in the controller's base
  # (base_link). The flange is controller_flange.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the base frame, and keep the active tool.
  # The URDF ends at wrist3_link, which need not be the flange.
  # Unconfirmed: whether the pose is in the base or in the active work frame.
  arm:
    topic: /nonrt_state_data
    fields: [cart_x_cur_pos, cart_y_cur_pos, cart_z_cur_pos, cart_a_cur_pos, cart_b_cur_pos, cart_c_cur_pos]
    format: fairino
    parent: base_link
    child: controller_tcp
    output_format: fairino
  arm_flange:
    topic: /nonrt_state_data
    fields: [flange_x_cur_pos, flange_y_cur_pos, flange_z_cur_pos, flange_a_cur_pos, flange_b_cur_pos, flange_c_cur_pos]
    format: fairino
    parent: base_link
    child: controller_flange
    output_format: fairino

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is base_link.
# frames:
#   camera_link:
#     parent: controller_flange
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: base_link
    format: fairino
