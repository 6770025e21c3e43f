# Universal Robots UR12e, nominal: the controller's base frame to the tool flange (ROS's tool0).
# The limits are UR's usual full turn each way; the file cited gives the lengths only.
source: >-
  github.com/ros-industrial/universal_robot, commit 3be8136,
  ur_description/config/ur12e, which is a link to ur10e
convention: standard
length_unit: m
angle_unit: deg
joints:
  - {name: shoulder_pan_joint, a: 0, alpha: 90, d: 0.1807, limits: [-360, 360]}
  - {name: shoulder_lift_joint, a: -0.6127, alpha: 0, d: 0, limits: [-360, 360]}
  - {name: elbow_joint, a: -0.57155, alpha: 0, d: 0, limits: [-360, 360]}
  - {name: wrist_1_joint, a: 0, alpha: 90, d: 0.17415, limits: [-360, 360]}
  - {name: wrist_2_joint, a: 0, alpha: -90, d: 0.11985, limits: [-360, 360]}
  - {name: wrist_3_joint, a: 0, alpha: 0, d: 0.11655, limits: [-360, 360]}
