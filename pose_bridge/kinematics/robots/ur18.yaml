# Universal Robots UR18, nominal: the controller's base frame to the tool flange (ROS's tool0).
# The limits are UR's usual full turn each way; the file cited gives the lengths only.
source: >-
  github.com/ros-industrial/universal_robot, commit 34b1371,
  ur_description/config/ur18/default_kinematics.yaml
convention: standard
length_unit: m
angle_unit: deg
joints:
  - {name: shoulder_pan_joint, a: 0, alpha: 90, d: 0.2186, limits: [-360, 360]}
  - {name: shoulder_lift_joint, a: -0.475, alpha: 0, d: 0, limits: [-360, 360]}
  - {name: elbow_joint, a: -0.3389, alpha: 0, d: 0, limits: [-360, 360]}
  - {name: wrist_1_joint, a: 0, alpha: 90, d: 0.1824, limits: [-360, 360]}
  - {name: wrist_2_joint, a: 0, alpha: -90, d: 0.1361, limits: [-360, 360]}
  - {name: wrist_3_joint, a: 0, alpha: 0, d: 0.1434, limits: [-360, 360]}
