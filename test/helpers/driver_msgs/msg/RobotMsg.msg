std_msgs/Header header
float32[6] pose
