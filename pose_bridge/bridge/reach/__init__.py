"""Which detections an arm can reach, and with which joints and flags."""
