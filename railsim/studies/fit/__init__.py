"""Where one more train fits."""
