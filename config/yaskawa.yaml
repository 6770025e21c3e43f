# Yaskawa, through a gateway that publishes a Float64MultiArray.
# X Y Z in mm; Rx Ry Rz in degrees, about the fixed x, y and z.
# This cell is for a gateway of your own. For the ROS 2 driver, see drivers/yaskawa.yaml.
sources:
  arm:                    # becomes ~/arm/pose and the TF frame base -> tool0
    topic: /yaskawa/pose
    format: yaskawa
    parent: base
    child: tool0

frames:
  # An example mount of the camera's body. A calibration is of the optical frame below it, so
  # beside yours say 'measured_at: camera_color_optical_frame', or whatever your driver calls that.
  camera_link:
    parent: tool0         # `base` for a camera that stands still
    format: yaskawa
    pose: [50, 0, 100, 0, 0, -90]

targets:
  pick:                   # what the camera sees, on ~/pick/vendor_pose in the robot's numbers
    topic: /camera/object
    frame: base
    format: yaskawa
