"""The Spec: a scenario as its author means it. `model.py` declares every key of a scenario file, once."""
