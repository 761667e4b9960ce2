"""`usp demo`: a synthetic survey, and a tour of the tools on it."""
