"""Writes particle files from the format's description, sharing no code with the reader."""

import math

import numpy as np

from muonldf.templates.transport import fly

GROUND_CM, START_CM, C_CM_PER_NS = 1.4e5, 2.5e6, 29.9792458


def block(name, words, size):
    """Words count from 1, as in CORSIKA's guide."""
    values = np.zeros(size, "<f4")
    values[:1] = np.frombuffer(name, "<f4")
    for number, value in words.items():
        values[number - 1] = value
    return values


def shower_blocks(rows, *, thinned=True, header=None, end=None):
    size = 312 if thinned else 273
    rows = np.asarray(rows, "<f4").reshape(-1, 8)
    muons = np.isin(rows[:, 0] // 1000, (5, 6))
    weight = rows[muons, 7].sum(dtype=float) if thinned else muons.sum()
    usual = {3: 5626, 4: 1e9, 7: START_CM, 46: 7.75, 47: 1, 48: GROUND_CM, 62: 0.05, 76: 6}
    padded = np.pad(rows[:, : 7 + thinned], ((0, -len(rows) % 39), (0, 0)))
    return np.vstack(
        [
            block(b"EVTH", usual | (header or {}), size),
            padded.reshape(-1, size),
            block(b"EVTE", {7: len(rows), 266: weight} | (end or {}), size),
        ]
    )


def file_bytes(showers, marker_bytes=4, run_end=True):
    size = showers[0].shape[1]
    ending = [block(b"RUNE", {}, size)] * run_end
    blocks = np.vstack([block(b"RUNH", {4: 7.75}, size), *showers, *ending])
    records = np.pad(blocks, ((0, -len(blocks) % 21), (0, 0))).reshape(-1, 21 * size)
    marker = (84 * size).to_bytes(8, "little")[:marker_bytes]
    return b"".join(marker + record.tobytes() + marker for record in records)


def transport_shower(cell, seed, produced, scale=1.0, azimuth=2.0, arrang=-0.7):
    """Transport muons, turned into the frame of an array that is itself turned by `arrang`."""
    muons = fly(cell, np.random.default_rng(seed), produced)
    turn, zenith = np.exp(1j * (azimuth - arrang)), math.radians(cell.zenith)
    place = 100 * (muons.x_m + 1j * muons.y_m) * turn
    momentum = (muons.px_gev + 1j * muons.py_gev) * turn
    time = muons.t_ns + (START_CM - GROUND_CM) / math.cos(zenith) / C_CM_PER_NS
    code = np.resize([5011, 6021], len(time))
    columns = code, momentum.real, momentum.imag, muons.pz_gev, place.real, place.imag, time
    primary = {"proton": 14, "helium": 402, "iron": 5626}[cell.primary]
    header = {3: primary, 4: 10 ** (cell.lg_energy - 9), 11: zenith, 12: azimuth, 93: arrang}
    return shower_blocks(np.column_stack([*columns, scale * muons.weight]), header=header)
