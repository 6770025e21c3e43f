std_msgs/Header header
Result[] results
geometry_msgs/Pose center
geometry_msgs/Vector3 size
string id
