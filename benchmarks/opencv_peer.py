"""What a user might write instead of fkkstrip: `opencv_peer.py cube|panels FILE OPERATOR.npy TRACES SAMPLES`.

It knows its file's shape, checks nothing, has no taper, and writes the input minus the filtered input. The subtraction
is folded into the operator, and the chunks are of the sizes that we found fastest.
"""

import sys

import cv2
import numpy as np

mode, path, operator_path, traces, samples = *sys.argv[1:4], int(sys.argv[4]), int(sys.argv[5])
kernel = -np.load(operator_path).astype(np.float32)
kernel[len(kernel) // 2, len(kernel) // 2] += 1

with open(path, "rb") as source:
    if mode == "cube":  # SEG-Y, held in memory; OpenCV takes a chunk of time slices as the channels of one picture
        sys.stdout.buffer.write(source.read(3600))
        cube = np.fromfile(source, ">f4").reshape(-1, traces, 60 + samples)
        step = 125 if len(kernel) < 9 else 32
        for first in range(60, 60 + samples, step):
            chunk = cube[:, :, first : first + step]
            chunk[:] = cv2.filter2D(chunk.astype(np.float32), -1, kernel, borderType=cv2.BORDER_CONSTANT)
        sys.stdout.buffer.write(cube)
    else:  # SU in this machine's byte order, a record at a time
        record = np.empty((traces, 60 + samples), np.float32)
        while source.readinto(record):
            record[:, 60:] = cv2.filter2D(record[:, 60:], -1, kernel, borderType=cv2.BORDER_CONSTANT)
            sys.stdout.buffer.write(record)
