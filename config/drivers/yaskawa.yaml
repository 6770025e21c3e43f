# This cell uses the driver's default names; pose-bridge init writes one for yours. It was not tried
# on a robot or with the real driver.
# Put the number of your tool in place of the 0 of r1/tcp_0. A node namespace on the controller also
# moves its tf topic: then launch with tf_topic:=/NAMESPACE/tf.
sources:
  # Yaskawa (MotoROS2). The pose is the controller's tool (r1/tcp_0) in the controller's base
  # (r1/base). The flange is r1/tool0.
  # Compare /pose_bridge/arm/vendor_pose with the pendant, at a pose with three different angles
  # that are not zero. Select the robot frame, and the tool whose number ends the frame's name.
  # That is the tool that was selected when MotoROS2 started: a change on the pendant is not
  # followed. tool0 is the flange, not tool file 0. For the pendant's base frame, say 'parent:
  # world'.
  arm:
    from: tf
    parent: r1/base
    child: r1/tcp_0
    output_format: yaskawa

# To add a camera, take the # off the lines below, and name your own hand-eye calibration and the
# camera's frames. For a camera that stands still, the parent is r1/base.
# frames:
#   camera_link:
#     parent: r1/tool0
#     file: hand_eye.yaml
#     measured_at: camera_color_optical_frame

targets:
  # What the camera sees comes out on /pose_bridge/pick/vendor_pose. Name your detector's topic.
  pick:
    topic: /camera/object
    frame: r1/base
    format: yaskawa
