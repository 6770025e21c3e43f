float32[] pose
