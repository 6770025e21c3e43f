# The shape of vision_msgs/Detection3DArray.
std_msgs/Header header
Detection3D[] detections
