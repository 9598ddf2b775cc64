import json

import railsim


def schema() -> None:
    """Print a scenario's JSON Schema, for text editors."""
    print(json.dumps(railsim.json_schema(), indent=2))
