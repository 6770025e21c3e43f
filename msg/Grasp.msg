# A detection that the arm can reach, and the joint values that put its tool there.
# Reach is not a path, and collisions are not checked.
Detection detection
string[] names
# Radians and metres.
float64[] joints
# As the controller writes them, such as "S 2, T 35". Empty where none are computed.
string flags
# The largest move of any joint, from the arm's present joints or else from those of `like`.
# NaN if there are neither.
float64 travel
# The least distance of any joint from a limit. Infinite if no joint has one.
float64 margin
