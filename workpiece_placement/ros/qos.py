"""Qualities of service."""

from rclpy.qos import DurabilityPolicy, QoSProfile

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# Deep, since DDS drops without a word what does not fit, and a caller must hear even a refusal.
CALLS = QoSProfile(depth=1000)
