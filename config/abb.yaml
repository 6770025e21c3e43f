# ABB, as abb_rapid_msgs/msg/RobTarget.
# X Y Z in mm, and a quaternion whose q1 is w.
# This cell is for a gateway of your own: abb_ros2 never sends a RobTarget.
# For that driver, see drivers/abb.yaml.
sources:
  arm:                    # becomes ~/arm/pose and the TF frame base -> tool0
    topic: /abb/robtarget
    fields: [trans.x, trans.y, trans.z, rot.q1, rot.q2, rot.q3, rot.q4]
    format: abb
    parent: base
    child: tool0

frames:
  # An example mount of the camera's body. A calibration is of the optical frame below it, so
  # beside yours say 'measured_at: camera_color_optical_frame', or whatever your driver calls that.
  camera_link:
    parent: tool0         # `base` for a camera that stands still
    format: abb
    pose: [50, 0, 100, 0.707107, 0, 0, -0.707107]

targets:
  pick:                   # what the camera sees, on ~/pick/vendor_pose in the robot's numbers
    topic: /camera/object
    frame: base
    format: abb
