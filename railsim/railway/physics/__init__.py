"""Running times from the train and the line. Inside, units are metres and seconds, and gradients are per mille."""
