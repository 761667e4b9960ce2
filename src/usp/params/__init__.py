"""Files that people type: cards, picks and boost tables; and the eigenvector files that go with them."""
