std_msgs/Header header
geometry_msgs/PoseStamped o_t_ee
