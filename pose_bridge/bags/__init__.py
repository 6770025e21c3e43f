"""Feed a bridge from a recording. The rosbags library is loaded only when a bag is opened."""
