# fruitcore HORST, through a gateway that publishes a Float64MultiArray.
# x y z in metres, and a quaternion whose q0 is w. One source says so: check it on your robot.
# This cell is for a gateway of your own. No public ROS 2 driver is known.
sources:
  arm:                    # becomes ~/arm/pose and the TF frame base -> tool0
    topic: /horst/pose
    format: horst
    parent: base
    child: tool0

frames:
  # An example mount of the camera's body. A calibration is of the optical frame below it, so
  # beside yours say 'measured_at: camera_color_optical_frame', or whatever your driver calls that.
  camera_link:
    parent: tool0         # `base` for a camera that stands still
    format: horst
    pose: [0.05, 0, 0.1, 0.707107, 0, 0, -0.707107]

targets:
  pick:                   # what the camera sees, on ~/pick/vendor_pose in the robot's numbers
    topic: /camera/object
    frame: base
    format: horst
