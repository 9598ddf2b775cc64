"""The forms of what a file has. They are made from the Spec's keys, and none shows or takes YAML."""
