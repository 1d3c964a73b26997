"""The simulators. Each samples its models exactly, and `choice` picks the fastest."""
