"""Equations for the mean course of an outbreak, and the checks that they still hold."""
