"""The Scenario, in the railway's words, and the Layout that turns it into a Problem."""
