"""Judging times that come from anywhere, by the rules in docs/reference/rules.md.

This is a second opinion, so it shares nothing with the Layout, the planners or the engine. A test holds that.
"""
