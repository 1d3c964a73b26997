"""Colours and chart primitives. They know nothing of networks or models, so anything may draw."""
