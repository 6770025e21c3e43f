# One thing that a detector saw, in the frame of the Detections that holds it.
# The id and label are empty, and the score is 0, where the detector gives none.
string id
string label
float64 score
geometry_msgs/Pose pose
# The same pose in the target's format.
VendorPose vendor_pose
