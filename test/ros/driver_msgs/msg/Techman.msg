std_msgs/Header header
float64[] tool_pose
