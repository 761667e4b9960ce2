"""`fkkstrip --slices`: filtering all the time slices of a cube at once, as its lines stream by."""
