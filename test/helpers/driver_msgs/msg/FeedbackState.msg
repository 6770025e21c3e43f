std_msgs/Header header
float64[] tool_pose
float64[] tool0_pose
