"""Writes pictures and sounds from functions, for the examples. Every run gives the same pixels and samples."""

import math
import struct
import wave
import zlib
from pathlib import Path

ASSETS = Path(__file__).resolve().parent.parent / "assets"
RATE = 11025


def clamp(x):
    return min(1.0, max(0.0, x))


def write_png(name, width, height, paint):
    """`paint` gives red, green, blue and alpha, from 0 to 1, for the middle of a pixel."""

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    rows = b"".join(
        b"\0" + bytes(round(255 * clamp(part)) for x in range(width) for part in paint(x + 0.5, y + 0.5))
        for y in range(height)
    )
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    chunks = chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows, 9)) + chunk(b"IEND", b"")
    (ASSETS / name).write_bytes(b"\x89PNG\r\n\x1a\n" + chunks)


def depth_in_box(x, y, half_width, half_height, radius):
    """How far a point is inside a rounded box about the origin. It is negative outside."""
    dx, dy = abs(x) - half_width + radius, abs(y) - half_height + radius
    return radius - math.hypot(max(dx, 0), max(dy, 0)) - min(max(dx, dy), 0)


def distance_to_path(x, y, points):
    def to_segment(ax, ay, bx, by):
        t = clamp(((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2))
        return math.hypot(x - ax - t * (bx - ax), y - ay - t * (by - ay))

    return min(to_segment(*a, *b) for a, b in zip(points, points[1:]))


def write_wav(name, seconds, notes):
    """A note is (start, length, hertz at its start, hertz at its end, volume). One that overruns wraps round."""
    samples = [0.0] * round(seconds * RATE)
    for start, length, first, last, volume in notes:
        count, phase = round(length * RATE), 0.0
        for i in range(count):
            phase += math.tau * first * (last / first) ** (i / count) / RATE
            envelope = clamp(i / 40) * (1 - i / count) ** 2  # Silent at both ends, or it would click.
            tone = math.sin(phase) + 0.25 * math.sin(3 * phase)
            samples[(round(start * RATE) + i) % len(samples)] += volume * envelope * tone
    with wave.open(str(ASSETS / name), "wb") as file:
        file.setparams((1, 1, RATE, 0, "NONE", ""))
        file.writeframes(bytes(round(255 * clamp(0.5 + sample / 2)) for sample in samples))


def note(start, length, semitones, volume):
    hertz = 220 * 2 ** (semitones / 12)
    return start, length, hertz, hertz, volume
