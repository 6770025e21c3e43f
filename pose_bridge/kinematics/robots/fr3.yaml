# Franka Research 3: link0 to the flange (link8), with no hand.
source: >-
  github.com/frankaemika/franka_description, commit b299b39,
  robots/fr3/kinematics.yaml and joint_limits.yaml
convention: modified
length_unit: m
angle_unit: rad
joints:
  - {name: fr3_joint1, a: 0, alpha: 0, d: 0.333, limits: [-2.7437, 2.7437]}
  - {name: fr3_joint2, a: 0, alpha: -1.5707963267948966, d: 0, limits: [-1.7837, 1.7837]}
  - {name: fr3_joint3, a: 0, alpha: 1.5707963267948966, d: 0.316, limits: [-2.9007, 2.9007]}
  - {name: fr3_joint4, a: 0.0825, alpha: 1.5707963267948966, d: 0, limits: [-3.0421, -0.1518]}
  - {name: fr3_joint5, a: -0.0825, alpha: -1.5707963267948966, d: 0.384, limits: [-2.8065, 2.8065]}
  - {name: fr3_joint6, a: 0, alpha: 1.5707963267948966, d: 0, limits: [0.5445, 4.5169]}
  - {name: fr3_joint7, a: 0.088, alpha: 1.5707963267948966, d: 0, limits: [-3.0159, 3.0159]}
tool: {format: rpy, pose: [0, 0, 0.107, 0, 0, 0]}
