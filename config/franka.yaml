# Franka: O_T_EE, a 4x4 in metres, column by column.
# After franka_msgs 0.1.9 the field is a PoseStamped: say `format: ros` for the source.
# This cell is for a gateway, or that old driver. For today's franka_ros2, see drivers/franka.yaml.
sources:
  arm:                    # becomes ~/arm/pose and the TF frame base -> tool0
    topic: /franka_robot_state_broadcaster/robot_state
    fields: o_t_ee        # of franka_msgs/msg/FrankaRobotState
    format: franka
    parent: base
    child: tool0

frames:
  # An example mount of the camera's body. A calibration is of the optical frame below it, so
  # beside yours say 'measured_at: camera_color_optical_frame', or whatever your driver calls that.
  camera_link:
    parent: tool0         # `base` for a camera that stands still
    format: franka
    pose: [0, -1, 0, 0,  1, 0, 0, 0,  0, 0, 1, 0,  0.05, 0, 0.1, 1]

targets:
  pick:                   # what the camera sees, on ~/pick/vendor_pose in the robot's numbers
    topic: /camera/object
    frame: base
    format: franka
