"""The work of `usp info`, `usp convert`, `usp plot` and `usp run`."""
