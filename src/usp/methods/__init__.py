"""Mathematics that several tools share."""
