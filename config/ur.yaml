# Universal Robots: RTDE's actual_TCP_pose as a Float64MultiArray. Metres and a rotation vector;
# for numbers off the pendant use ur_pendant. `base` is base_link turned 180 degrees about z.
# This cell is for a gateway of your own. For the ROS 2 driver, see drivers/ur.yaml.
sources:
  arm:                    # becomes ~/arm/pose and the TF frame base -> tool0
    topic: /ur/actual_tcp_pose
    format: ur
    parent: base
    child: tool0

frames:
  # An example mount of the camera's body. A calibration is of the optical frame below it, so
  # beside yours say 'measured_at: camera_color_optical_frame', or whatever your driver calls that.
  camera_link:
    parent: tool0         # `base` for a camera that stands still
    format: ur
    pose: [0.05, 0, 0.1, 0, 0, -1.570796]

targets:
  pick:                   # what the camera sees, on ~/pick/vendor_pose in the robot's numbers
    topic: /camera/object
    frame: base
    format: ur
