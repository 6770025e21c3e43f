# The demo: a simulated KUKA KR 6 R900-2 that carries a camera.
sources:
  arm:                    # becomes ~/arm/pose and the TF frame base -> tool0
    topic: /demo/kuka/pose
    format: kuka
    parent: base
    child: tool0

frames:
  # The camera's body, with x forward. Its driver hangs camera_color_optical_frame below it, and the
  # detections come in that frame. A calibration is of the optical frame, so for one you would say:
  #   camera_link: {parent: tool0, file: hand_eye.yaml, measured_at: camera_color_optical_frame}
  camera_link:
    parent: tool0         # `base` for a camera that stands still
    format: kuka
    pose: [50, 0, 100, -90, 0, 0]

targets:
  pick:                   # what the camera sees, on ~/pick/vendor_pose in the robot's numbers
    topic: /demo/camera/part
    frame: base
    format: kuka
  parts:                  # several at once, with their labels and scores, on ~/parts/detections
    topic: /demo/camera/parts
    frame: base
    format: kuka
    min_score: 0.3
    reach: kuka_kr6_r900_2    # keeps what this model can reach, and computes the text's S and T
    like: '{X 600, Y -100, Z 200, A 30, B 10, C 170, S 2, T 34}'    # a taught point, for the posture
