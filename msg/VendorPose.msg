# A pose in a vendor's own numbers or text. `pose-bridge formats` lists the formats.
std_msgs/Header header
# Such as kuka or xarm:deg. May be empty where the text shows its vendor.
string format
float64[] values
# The controller's literal. If values are given too, the two must be the same pose.
string text
