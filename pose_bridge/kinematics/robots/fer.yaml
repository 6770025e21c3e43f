# Franka Emika Robot (the Panda, as franka_ros2 names it): link0 to the flange (link8), with no hand.
source: >-
  github.com/frankaemika/franka_description, commit b299b39,
  robots/fer/kinematics.yaml and joint_limits.yaml
convention: modified
length_unit: m
angle_unit: rad
joints:
  - {name: fer_joint1, a: 0, alpha: 0, d: 0.333, limits: [-2.8973, 2.8973]}
  - {name: fer_joint2, a: 0, alpha: -1.5707963267948966, d: 0, limits: [-1.7628, 1.7628]}
  - {name: fer_joint3, a: 0, alpha: 1.5707963267948966, d: 0.316, limits: [-2.8973, 2.8973]}
  - {name: fer_joint4, a: 0.0825, alpha: 1.5707963267948966, d: 0, limits: [-3.0718, -0.0698]}
  - {name: fer_joint5, a: -0.0825, alpha: -1.5707963267948966, d: 0.384, limits: [-2.8973, 2.8973]}
  - {name: fer_joint6, a: 0, alpha: 1.5707963267948966, d: 0, limits: [-0.0175, 3.7525]}
  - {name: fer_joint7, a: 0.088, alpha: 1.5707963267948966, d: 0, limits: [-2.8973, 2.8973]}
tool: {format: rpy, pose: [0, 0, 0.107, 0, 0, 0]}
