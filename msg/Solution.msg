# One way for an arm to reach a pose. Radians and metres.
float64[] joints
# As the controller writes them, such as "S 2, T 35". Empty where none are computed.
string flags
# At a singularity other joint values would do too, and these are the nearest to the seed.
bool singular
