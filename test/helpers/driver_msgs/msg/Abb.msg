geometry_msgs/Point32 trans
Orient rot
