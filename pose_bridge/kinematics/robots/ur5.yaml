# Universal Robots UR5, nominal: the controller's base frame to the tool flange (ROS's tool0).
# The source narrows the elbow to half its travel, for motion planners; this table does not.
source: >-
  github.com/UniversalRobots/Universal_Robots_ROS2_Description, commit 2221ec0,
  config/ur5/default_kinematics.yaml and joint_limits.yaml
convention: standard
length_unit: m
angle_unit: deg
joints:
  - {name: shoulder_pan_joint, a: 0, alpha: 90, d: 0.089159, limits: [-360, 360]}
  - {name: shoulder_lift_joint, a: -0.425, alpha: 0, d: 0, limits: [-360, 360]}
  - {name: elbow_joint, a: -0.39225, alpha: 0, d: 0, limits: [-360, 360]}
  - {name: wrist_1_joint, a: 0, alpha: 90, d: 0.10915, limits: [-360, 360]}
  - {name: wrist_2_joint, a: 0, alpha: -90, d: 0.09465, limits: [-360, 360]}
  - {name: wrist_3_joint, a: 0, alpha: 0, d: 0.0823, limits: [-360, 360]}
