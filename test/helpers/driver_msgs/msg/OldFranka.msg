std_msgs/Header header
float64[16] o_t_ee
