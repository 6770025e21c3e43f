# What one message of a detector held, stamped with its capture time. It may hold nothing.
std_msgs/Header header
Detection[] detections
