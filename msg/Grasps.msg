# What the arm can reach of one message of a detector, stamped with its capture time.
# It may hold nothing.
std_msgs/Header header
Grasp[] grasps
