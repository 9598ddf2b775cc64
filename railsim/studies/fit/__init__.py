"""Where does one more train fit? Exits with 1 if nowhere. Without --plan, it plans first."""
