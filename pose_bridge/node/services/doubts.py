"""What a service says about a VendorPose that it has read."""

from pose_bridge.bridge.messages.doubts import vendor_doubts
from pose_bridge.conversion.doubts import Role
from pose_bridge.msg import VendorPose


def doubts_about(message: VendorPose, role: Role) -> list[str]:
    return vendor_doubts(message.format, message.values, message.text, role)
