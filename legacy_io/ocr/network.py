"""The small network that reads one character. training/train.py makes its weights."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import onnxruntime
from numpy.typing import NDArray
from scipy.special import softmax

from legacy_io.ocr.glyphs import WINDOW_HEIGHT, WINDOW_WIDTH

Floats = NDArray[np.floating]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]
Ink = NDArray[np.uint8]  # a page: 0 is paper, and 255 is full ink

_BATCH = 128


class Guesses(NamedTuple):
    """For each window: the chance of each character, and the glyph's true centre (y, x)."""

    chances: Floats
    centres: Floats
    is_upside_down: Mask


@cache
def _session() -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    # Folders are read in forked workers, one to a core, and threads do not survive a fork.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    onnxruntime.disable_telemetry_events()
    weights = files(__package__).joinpath("printer.onnx").read_bytes()
    return onnxruntime.InferenceSession(weights, options, providers=["CPUExecutionProvider"])


def windows_at(ink: Ink, centres: Floats, height: int = WINDOW_HEIGHT, width: int = WINDOW_WIDTH) -> Ink:
    """The pixels around each centre (y, x). Beyond the page is blank paper."""
    padded = np.pad(ink, ((height, height), (width, width)))
    top = (centres[:, 0].round().astype(int) + height - height // 2).clip(0, len(ink) + height)
    left = (centres[:, 1].round().astype(int) + width - width // 2).clip(0, ink.shape[1] + width)
    windows: Ink = np.lib.stride_tricks.sliding_window_view(padded, (height, width))[top, left]
    return windows


def guess(ink: Ink, centres: Floats) -> Guesses:
    windows = windows_at(ink, centres)[:, None]
    answers = [
        _session().run(["scores"], {"windows": windows[start : start + _BATCH] / np.float32(255)})[0]
        for start in range(0, max(len(windows), 1), _BATCH)
    ]
    scores = np.concatenate(answers)
    return Guesses(softmax(scores[:, :-3], 1), centres.round() + scores[:, -3:-1], scores[:, -1] > 0)
