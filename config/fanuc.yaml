# FANUC, through the fanuc_interfaces driver.
# X Y Z in mm; W P R in degrees, about the fixed x, y and z.
# This cell is for a gateway, or that third party's driver. For FANUC's own, see drivers/fanuc.yaml.
sources:
  arm:                    # becomes ~/arm/pose and the TF frame base -> tool0
    topic: /fanuc/cur_cartesian
    fields: pose          # of fanuc_interfaces/msg/CurCartesian
    format: fanuc
    parent: base
    child: tool0

frames:
  # An example mount of the camera's body. A calibration is of the optical frame below it, so
  # beside yours say 'measured_at: camera_color_optical_frame', or whatever your driver calls that.
  camera_link:
    parent: tool0         # `base` for a camera that stands still
    format: fanuc
    pose: [50, 0, 100, 0, 0, -90]

targets:
  pick:                   # what the camera sees, on ~/pick/vendor_pose in the robot's numbers
    topic: /camera/object
    frame: base
    format: fanuc
